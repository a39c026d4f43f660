using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>An arc on its way into a slice: the source as an index within the range, the target as a canonical node.</summary>
internal interface IArc : IKeyed
{
    uint Source { get; }

    uint Target { get; }

    double Weight { get; }
}

internal readonly record struct PlainArc(uint Source, uint Target) : IArc
{
    public double Weight => 1;

    public uint Key => Target;
}

internal readonly record struct WeightedArc(uint Source, uint Target, double Weight) : IArc
{
    public uint Key => Target;
}

/// <summary>Sends arcs to the ranges that will hold them.</summary>
internal readonly struct ArcRouter(Outbox outbox, Layout layout, bool weighted)
{
    private readonly Outbox.Writer _writer = outbox.Writing;
    private readonly int _shift = layout.Shift;
    private readonly int _hubs = layout.Hubs.Length;

    /// <summary>A graph's arcs are all of one kind.</summary>
    public static Channel<TArc> Mail<TArc>()
        where TArc : unmanaged, IArc => new(3);

    /// <summary>Both nodes are canonical; the target may carry a tag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Send(uint source, uint target, double weight = 1)
    {
        var local = source & ((1u << _shift) - 1);
        if (local < _hubs)
        {
            SendFromHub(local, target, weight);
        }
        else
        {
            SendTo((int)(source >> _shift), local, target, weight);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void SendFromHub(uint hub, uint target, double weight)
    {
        var (first, last) = layout.Hubs[hub].Replicated ? (0, layout.Ranges - 1) : (layout.Owner(target), layout.Owner(target));
        for (var range = first; range <= last; range++)
        {
            SendTo(range, hub, target, weight);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SendTo(int range, uint source, uint target, double weight)
    {
        if (weighted)
        {
            _writer.Send(range, Mail<WeightedArc>(), new WeightedArc(source, target, weight));
        }
        else
        {
            _writer.Send(range, Mail<PlainArc>(), new PlainArc(source, target));
        }
    }
}

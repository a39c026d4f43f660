using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>An arc on its way into a slice: the source as an index within the range, the target as a canonical node.</summary>
internal interface IArc<TSelf> : IKeyed
{
    static abstract bool IsWeighted { get; }

    uint Source { get; }

    uint Target { get; }

    double Weight { get; }

    static abstract TSelf Of(uint source, uint target, double weight);
}

internal readonly record struct PlainArc(uint Source, uint Target) : IArc<PlainArc>
{
    public static bool IsWeighted => false;

    public double Weight => 1;

    public uint Key => Target;

    public static PlainArc Of(uint source, uint target, double weight) => new(source, target);
}

internal readonly record struct WeightedArc(uint Source, uint Target, double Weight) : IArc<WeightedArc>
{
    public static bool IsWeighted => true;

    public uint Key => Target;

    public static WeightedArc Of(uint source, uint target, double weight) => new(source, target, weight);
}

/// <summary>Sends arcs to the ranges that will hold them.</summary>
internal readonly struct ArcRouter(Outbox outbox, Layout layout, bool weighted)
{
    private readonly Outbox.Writer _writer = outbox.Writing;
    private readonly int _shift = layout.Shift;
    private readonly int _hubs = layout.Hubs.Length;

    /// <summary>A graph's arcs are all of one kind.</summary>
    public static Channel<TArc> Mail<TArc>()
        where TArc : unmanaged, IArc<TArc> => new(3);

    /// <summary>Both nodes are canonical; the target may carry a tag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Send(uint source, uint target, double weight = 1)
    {
        if (weighted)
        {
            Send<WeightedArc>(source, target, weight);
        }
        else
        {
            Send<PlainArc>(source, target, weight);
        }
    }

    /// <summary>The same, for a loop that knows the graph's kind of arc.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Send<TArc>(uint source, uint target, double weight)
        where TArc : unmanaged, IArc<TArc>
    {
        var arc = TArc.Of(source & ((1u << _shift) - 1), target, weight);
        if (arc.Source < _hubs)
        {
            SendFromHub(_writer, layout, arc);
        }
        else
        {
            _writer.Send((int)(source >> _shift), Mail<TArc>(), arc);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void SendFromHub<TArc>(Outbox.Writer writer, Layout layout, TArc arc)
        where TArc : unmanaged, IArc<TArc>
    {
        var owner = layout.Owner(arc.Target);
        var (first, last) = layout.Hubs[arc.Source].Replicated ? (0, layout.Ranges - 1) : (owner, owner);
        for (var range = first; range <= last; range++)
        {
            writer.Send(range, Mail<TArc>(), arc);
        }
    }
}

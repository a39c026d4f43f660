using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Products;

/// <summary>
/// A round of a product without an index: every arc's term is sent on its own. A range stops for the round when it has sent any other
/// <paramref name="Quota"/> terms, so the product fits any memory that holds its vectors. Returns whether the range has more to send.
/// </summary>
internal sealed record Scatter(int Quota) : Phase<bool>
{
    public const int TermBytes = sizeof(int) + sizeof(double);

    /// <summary>For each node: what it sends on, and its inflow with compensation.</summary>
    public const int NodeBytes = 3 * sizeof(double);

    private static readonly ArrayKey<double> Masses = new("scatter.masses");
    private static readonly ArrayKey<CompensatedSum> Inflow = new("scatter.inflow");

    /// <summary>What this range's arcs bring each hub. Every shard needs the hub's whole inflow, so it goes to all, once.</summary>
    private static readonly ArrayKey<CompensatedSum> ToHubs = new("scatter.hubs");

    /// <summary>The next arc to send. It is gone once all have been.</summary>
    private static readonly ArrayKey<uint> Next = new("scatter.next");

    private static Channel<Term> Mail => new(2);

    public static void Begin(RangeContext range, ReadOnlySpan<double> masses)
    {
        masses.CopyTo(range.State.Reserve(Masses, masses.Length));
        range.State.Zeros(Inflow, masses.Length);
        range.State.Zeros(ToHubs, range.Slice.Layout.Hubs.Length);
        range.State.Zeros(Next, 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Span<double> Finish(RangeContext range)
    {
        Take(range);
        var sums = range.State.Get(Inflow);
        var inflow = range.State.Get(Masses);
        for (var local = 0; local < inflow.Length; local++)
        {
            inflow[local] = sums[local].Value;
        }

        return inflow;
    }

    public static void Free(RangeContext range) => range.State.Free(Masses, Inflow, ToHubs, Next);

    public override bool Compute(RangeContext range)
    {
        Take(range);
        if (!range.State.Has(Next))
        {
            return false;
        }

        ref var next = ref range.State.Get(Next)[0];
        var toHubs = range.State.Get(ToHubs);
        if ((next = Send(range.Slice, range.State.Get(Masses), toHubs, next, range.Outbox.Writing)) < range.Slice.Targets.Length)
        {
            return true;
        }

        for (var hub = 0; hub < toHubs.Length; hub++)
        {
            for (var receiver = 0; toHubs[hub].Value != 0 && receiver < range.Ranges; receiver++)
            {
                range.Outbox.Send(receiver, Mail, new Term(hub, toHubs[hub].Value));
            }
        }

        range.State.Free(Next);
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Take(RangeContext range)
    {
        var inflow = range.State.Get(Inflow);
        foreach (var letter in range.Inbox.Drain(Mail))
        {
            foreach (var term in letter.Records)
            {
                inflow[term.Local].Add(term.Value);
            }
        }
    }

    /// <summary>Returns the first arc that it has not sent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private uint Send(Slice slice, ReadOnlySpan<double> masses, Span<CompensatedSum> toHubs, uint arc, Outbox.Writer writer)
    {
        var (shift, quota, weights, sent) = (slice.Layout.Shift, Quota, slice.Weights, new int[slice.Layout.Ranges]);
        var offsets = slice.Offsets.Span;
        var targets = slice.Targets.Span;
        for (var local = Sorted.CountAtMost<uint>(offsets, arc) - 1; local < masses.Length; local++)
        {
            var (mass, strength) = (masses[local], slice.Strength(local));
            var each = mass / strength;
            for (var end = offsets[local + 1]; arc < end; arc++)
            {
                var target = targets[(int)arc];
                var term = new Term((int)(target & ((1u << shift) - 1)), weights is null ? each : weights[arc] / strength * mass);
                if (term.Local < toHubs.Length)
                {
                    toHubs[term.Local].Add(term.Value);
                }
                else if (sent[target >> shift]++ < quota)
                {
                    writer.Send((int)(target >> shift), Mail, term);
                }
                else
                {
                    return arc;
                }
            }
        }

        return arc;
    }

    [StructLayout(LayoutKind.Sequential, Pack = sizeof(int))]
    private readonly record struct Term(int Local, double Value);
}

using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Sampling.Metapaths;

/// <summary>Asks for the code of the target of each arc whose source has a place. Every range is told those of the hubs instead.</summary>
internal sealed record AskCodes(byte[] Hubs) : Phase
{
    public static Channel<int> Mail => new(0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(RangeContext range)
    {
        var (slice, layout, writer) = (range.Slice, range.Slice.Layout, range.Outbox.Writing);
        var codes = range.State.Get(LoadTypes.Codes);
        Hubs.CopyTo(codes);
        for (var local = 0; local < slice.Count; local++)
        {
            foreach (var target in codes[local] == Pattern.Elsewhere ? [] : slice.TargetsOf(local))
            {
                if (!layout.IsHub(layout.Local(target)))
                {
                    writer.Send(layout.Owner(target), Mail, layout.Local(target));
                }
            }
        }
    }
}

/// <summary>Answers in the order of the questions.</summary>
internal sealed record TellCodes : Phase
{
    public static Channel<byte> Mail => new(0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(RangeContext range)
    {
        var writer = range.Outbox.Writing;
        var codes = range.State.Get(LoadTypes.Codes);
        foreach (var letter in range.Inbox.Drain(AskCodes.Mail))
        {
            foreach (var local in letter.Records)
            {
                writer.Send(letter.Sender, Mail, codes[local]);
            }
        }
    }
}

/// <summary>Makes a range's slice of the <see cref="PairGraph"/> from its own arcs.</summary>
internal sealed record BuildPairs(Pattern Pattern, Layout Draft) : Phase<SliceCensus>
{
    public override SliceCensus Compute(RangeContext range)
    {
        var (from, targetCodes, moves) = (range.Slice, TargetCodes(range), Moves());
        var (offsets, bits) = (new uint[Draft.Counts[range.Index] + 1], Pattern.CopyBits);
        var codes = range.State.Get(LoadTypes.Codes);
        var arcs = 0L;
        for (var pair = 0; pair + 1 < offsets.Length; offsets[++pair] = (uint)arcs)
        {
            arcs += MoveOf(moves, codes, pair, bits) is { } move ? targetCodes.AsSpan(from.Row(pair >> bits)).Count(move.Code) : 0;
        }

        // Before the offsets are believed, since too many arcs would have wrapped them.
        range.State.Admit(targetCodes.Length + Slice.BytesFor(2L * offsets.Length, arcs, from.Weights is not null));
        var rows = Rows.Of(range.State, offsets, from.Weights is not null);
        for (var pair = 0; pair + 1 < offsets.Length; pair++)
        {
            if (MoveOf(moves, codes, pair, bits) is { } move)
            {
                Fill(rows, pair, from, targetCodes, move, bits);
            }
        }

        return Census.Take(range, range.State.Put(PairGraph.Key, new Slice(Draft, range.Index, rows.Offsets, rows.Targets, rows.Weights)));
    }

    /// <summary>Null for a node that is no pair.</summary>
    private static Move? MoveOf(Move[][] moves, ReadOnlySpan<byte> codes, int pair, int bits) =>
        pair >> bits < codes.Length && moves[codes[pair >> bits]] is var own && (pair & ((1 << bits) - 1)) is var copy && copy < own.Length
            ? own[copy]
            : null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Fill(Rows rows, int pair, Slice from, byte[] targetCodes, Move move, int bits)
    {
        var targets = rows.Targets.Span;
        var sources = from.Targets.Span;
        var (next, end) = ((int)rows.Offsets[pair], (int)rows.Offsets[pair + 1]);
        for (var arc = (int)from.Offsets[pair >> bits]; next < end; arc++)
        {
            // An arc that does not fit is written over by the next, which spares a branch that would often be mispredicted.
            targets[next] = (sources[arc] << bits) | move.Copy;
            rows.Weights?[next] = from.Weights![arc];
            next += Unsafe.BitCast<bool, byte>(targetCodes[arc] == move.Code);
        }
    }

    /// <summary>By arc, the code of its target, if that was asked for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static byte[] TargetCodes(RangeContext range)
    {
        var (slice, layout) = (range.Slice, range.Slice.Layout);
        range.State.Admit(2L * slice.Targets.Length);
        var (answers, next) = (new byte[range.Inbox.Count(TellCodes.Mail)], new int[range.Ranges]);
        var filled = 0;
        foreach (var (sender, bytes) in range.Inbox.Drain(TellCodes.Mail))
        {
            bytes.CopyTo(answers, filled);
            next.AsSpan(sender + 1).Fill(filled += bytes.Count);
        }

        var targetCodes = new byte[slice.Targets.Length];
        var codes = range.State.Get(LoadTypes.Codes);
        for (var local = 0; local < slice.Count; local++)
        {
            var arc = slice.Offsets[local];
            foreach (var target in codes[local] == Pattern.Elsewhere ? [] : slice.TargetsOf(local))
            {
                var other = layout.Local(target);
                targetCodes[arc++] = layout.IsHub(other) ? codes[other] : answers[next[layout.Owner(target)]++];
            }
        }

        return targetCodes;
    }

    /// <summary>By code, the move from each of its places.</summary>
    private Move[][] Moves()
    {
        var copies = Pattern.Copies();
        var byCode = Enumerable.Range(0, Pattern.Places).ToLookup(
            place => (int)Pattern.CodeOf(Pattern.Types[place]),
            place => new Move(Pattern.CodeOf(Pattern.Types[place + 1]), (uint)copies[(place + 1) % copies.Length]));
        return [.. Enumerable.Range(0, Pattern.Elsewhere + 1).Select(code => byCode[code].ToArray())];
    }

    /// <summary>The code of the next place's type, and which of that type's places it is.</summary>
    private readonly record struct Move(byte Code, uint Copy);
}

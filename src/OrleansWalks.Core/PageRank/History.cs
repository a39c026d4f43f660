using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.PageRank;

/// <summary>The vector that an iteration has leapt to.</summary>
/// <param name="Total">Its sum.</param>
/// <param name="LiveMass">The part of that which is not at dead ends.</param>
/// <param name="L1">The total size of the residual that the same leap leaves one iteration earlier.</param>
internal sealed record Leap(double Total, double LiveMass, double L1);

/// <summary>The residuals that a range keeps for an <see cref="Extrapolation"/>, a vector for each slot.</summary>
internal readonly ref struct History(RangeContext range, int depth)
{
    public static readonly ArrayKey<double> Key = new("history");

    /// <summary>So many nodes of every slot stay in the first cache.</summary>
    private const int BlockNodes = 256;

    private readonly Slice _slice = range.Slice;
    private readonly Span<double> _slots =
        range.State.Has(Key) ? range.State.Get(Key) : range.State.Reserve(Key, (long)depth * range.Slice.Count);

    public Span<double> this[int slot] => _slots.Slice(slot * _slice.Count, _slice.Count);

    /// <summary>Where the last leap landed. It stays in the first slot until the next cycle begins.</summary>
    public static ReadOnlySpan<double> Landing(RangeContext range) => range.State.Get(Key)[..range.Slice.Count];

    /// <summary>The lower triangle of the slots' inner products. A hub counts at home only.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] InnerProducts()
    {
        var (products, hubs) = (new double[depth * depth], _slice.Layout.Hubs.Length);
        for (int first = 0, count; first < _slice.Count; first += count)
        {
            count = first < hubs ? 1 : Math.Min(BlockNodes, _slice.Count - first);
            for (var i = 0; i < depth && _slice.IsHome(first); i++)
            {
                for (var j = 0; j <= i; j++)
                {
                    products[(i * depth) + j] += Dot(this[i].Slice(first, count), this[j].Slice(first, count));
                }
            }
        }

        return products;
    }

    /// <summary>
    /// Leaves what each node sends on in <paramref name="masses"/>. The newest residual has just taken the oldest one's slot, the first.
    /// So weight i belongs to the result whose residual is in slot i + 1, and that result is the newest less all later residuals.
    /// </summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Leap LeapBy(double[] mix, ReadOnlySpan<double> scores, Span<double> masses, bool deadEndsLeak)
    {
        var (total, leaking, size, hubs) = (default(CompensatedSum), default(CompensatedSum), 0.0, _slice.Layout.Hubs.Length);
        Span<double> left = stackalloc double[BlockNodes];
        Span<double> back = stackalloc double[BlockNodes];
        for (var first = 0; first < scores.Length; first += BlockNodes)
        {
            var count = Math.Min(BlockNodes, scores.Length - first);
            left.Clear();
            back.Clear();
            var earlier = 0.0;
            for (var i = 0; i < depth; earlier += mix[i++])
            {
                AddTimes(this[(i + 1) % depth].Slice(first, count), mix[i], left, earlier, back);
            }

            var landing = this[0].Slice(first, count);
            for (int i = 0, local = first; i < count; i++, local++)
            {
                var score = landing[i] = scores[local] - back[i];
                masses[local] = local < hubs ? score * _slice.Share(local) : score;
                if (local >= hubs || _slice.IsHome(local))
                {
                    total.Add(score);
                    leaking.Add(deadEndsLeak && _slice.IsDeadEnd(local) ? score : 0);
                    size += Math.Abs(left[i]);
                }
            }
        }

        return new Leap(total.Value, total.Value - leaking.Value, size);
    }

    /// <summary>Four lanes on every processor, so that it rounds alike everywhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Vector256<double> even = default, odd = default;
        for (; a.Length >= 8 && b.Length >= 8; a = a[8..], b = b[8..])
        {
            even += Vector256.Create(a) * Vector256.Create(b);
            odd += Vector256.Create(a[4..]) * Vector256.Create(b[4..]);
        }

        var lanes = even + odd;
        var sum = lanes[0] + lanes[1] + (lanes[2] + lanes[3]);
        for (var i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddTimes(ReadOnlySpan<double> terms, double factor, Span<double> sums, double otherFactor, Span<double> otherSums)
    {
        var i = 0;
        for (; i + 4 <= terms.Length; i += 4)
        {
            var four = Vector256.Create(terms[i..]);
            (Vector256.Create<double>(sums[i..]) + (four * factor)).CopyTo(sums[i..]);
            (Vector256.Create<double>(otherSums[i..]) + (four * otherFactor)).CopyTo(otherSums[i..]);
        }

        for (; i < terms.Length; i++)
        {
            sums[i] += terms[i] * factor;
            otherSums[i] += terms[i] * otherFactor;
        }
    }
}

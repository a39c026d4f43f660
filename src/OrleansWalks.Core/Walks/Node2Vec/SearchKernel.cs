using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Walks.Node2Vec;

/// <summary>Many binary searches in step with one another and without branches, so that their cache misses overlap.</summary>
internal readonly unsafe struct SearchKernel(int capacity)
{
    /// <summary>What an empty row is searched in.</summary>
    private static readonly uint[] Nothing = Pin(Node.None);

    private readonly Probe* _probes = Hardware.Address(Hardware.Scratch<Probe>(capacity));
    private readonly bool* _found = Hardware.Address(Hardware.Scratch<bool>(capacity));
    private readonly uint* _nothing = Hardware.Address(Nothing);

    /// <summary>Sets up search <paramref name="index"/>, in a sorted and pinned row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index, Span<uint> row, uint target)
    {
        Bounds.Check(index, capacity);
        var first = row.IsEmpty ? _nothing : Hardware.Address(row);
        Hardware.Prefetch(first + (row.Length / 2));
        _probes[index] = new Probe { First = first, Length = (uint)row.Length, Target = target, Index = index };
    }

    /// <summary>By index, whether each of the first searches found its target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool* Run(int count)
    {
        var found = _found;
        for (Probe* probes = _probes, end = probes + count, kept; end > probes; end = kept)
        {
            kept = probes;
            for (var probe = probes; probe < end; probe++)
            {
                var first = probe->First;
                var (length, target, index) = (probe->Length, probe->Target, probe->Index);
                var half = length / 2;
                var middle = first[half];
                first += half & ~(uint)(((long)target - middle) >> 63);
                length -= half;
                Hardware.Prefetch(first + (length / 2));

                // A search ends when it has looked at the one entry that is left, or has met its target.
                found[index] = middle == target;
                *kept = new Probe { First = first, Length = length, Target = target, Index = index };
                kept += Unsafe.BitCast<bool, byte>(half != 0) & Unsafe.BitCast<bool, byte>(middle != target);
            }
        }

        return found;
    }

    private static uint[] Pin(uint value)
    {
        var pinned = Hardware.Allocate<uint>(1);
        pinned[0] = value;
        return pinned;
    }

    private struct Probe
    {
        public uint* First;
        public uint Length;
        public uint Target;
        public int Index;
    }
}

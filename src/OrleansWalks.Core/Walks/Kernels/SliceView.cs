using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>A slice's arrays as pointers, for kernels. The <see cref="RangeContext"/> keeps them alive for the round.</summary>
internal readonly unsafe struct SliceView
{
    public readonly uint* Offsets;
    public readonly uint* Targets;

    /// <summary>What a step reads: the alias slots if there are weights, else the targets.</summary>
    public readonly void* Arcs;

    /// <summary>Takes a node to its row.</summary>
    public readonly uint LocalMask;

    /// <summary>What to add to a node to record it in a path: nothing, or what makes it its vertex, unless it is a hub.</summary>
    public readonly uint Recorded;

    private readonly uint _nodes;
    private readonly uint _arcs;

    private static readonly uint[] NoArcs = GC.AllocateArray<uint>(2, pinned: true);

    public SliceView(Slice slice, bool recordVertices = false)
    {
        Offsets = slice.Offsets.Address;
        Targets = slice.Targets.Address;
        Arcs = slice.Aliases is { } slots ? slots.Address : Targets;
        (_nodes, _arcs) = ((uint)slice.Count, (uint)slice.Targets.Length);
        LocalMask = (1u << slice.Layout.Shift) - 1;
        Recorded = recordVertices ? slice.Layout.VertexOffset(slice.Range) : 0;
    }

    private SliceView(uint* offsets, uint recorded)
    {
        Offsets = offsets;
        (_nodes, Recorded) = (1, recorded);
    }

    /// <summary>Stands for a slice on another machine: every node has the same empty row.</summary>
    public static SliceView Elsewhere => new(Hardware.Address(NoArcs), 0);

    public bool IsHeld => LocalMask != 0;

    public bool IsWeighted => Arcs != Targets;

    /// <summary>Stands for a slice on another machine, in which nodes are recorded with this offset.</summary>
    public static SliceView Away(uint recorded) => new(Elsewhere.Offsets, recorded);

    /// <summary>The two bounds of a node's row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint* RowOf(uint node)
    {
        if (Bounds.AreChecked)
        {
            Bounds.Check(node & LocalMask, _nodes);
            Bounds.Check(Offsets[node & LocalMask], _arcs, (long)Offsets[(node & LocalMask) + 1] - Offsets[node & LocalMask]);
        }

        return Offsets + (node & LocalMask);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<uint> TargetsOf(uint node)
    {
        var bounds = RowOf(node);
        return new Span<uint>(Targets + bounds[0], (int)(bounds[1] - bounds[0]));
    }

    /// <summary>Picks one of a row's alias slots and starts to fetch it. It may lie across two cache lines.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static AliasSlot* Aim(AliasSlot* row, ulong scaled)
    {
        var slot = row + (scaled >> 32);
        Hardware.PrefetchFar(slot);
        Hardware.PrefetchFar((byte*)slot + sizeof(AliasSlot) - 1);
        return slot;
    }

    /// <summary>
    /// The first half of a step: picks an arc and starts to fetch it. <paramref name="scaled"/> is from <see cref="Draw.Scale"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void* Aim(uint firstArc, ulong scaled)
    {
        Bounds.Check(firstArc + (long)(scaled >> 32), _arcs);
        if (IsWeighted)
        {
            return Aim((AliasSlot*)Arcs + firstArc, scaled);
        }

        var target = Targets + firstArc + (scaled >> 32);
        Hardware.PrefetchFar(target);
        return target;
    }

    /// <summary>The second half: the target of the arc.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Land(void* slot, ulong scaled, bool weighted) => weighted ? ((AliasSlot*)slot)->Pick((uint)scaled) : *(uint*)slot;
}

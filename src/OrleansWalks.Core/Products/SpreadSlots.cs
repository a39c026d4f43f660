using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Products;

/// <summary>
/// Keeps a product's rounding error from growing with the in-degree. A node that receives many sums has them added in slots of a few
/// each, which lie after the nodes, and only the slots are added with compensation. So the loop over all sums stays a plain addition.
/// </summary>
internal static class SpreadSlots
{
    /// <summary>The node of each slot. A node's slots are neighbours.</summary>
    public static readonly ArrayKey<int> Owners = new("spread.slots");

    private const int SumsPerSlot = 32;

    public static int Count(RangeState state) => state.Get(Owners).Length;

    /// <summary>Turns the targets that occur often into slots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Assign(RangeState state, Span<int> targets, int nodes)
    {
        // First each node's number of sums; then the place of its next one among those of all slots, or -1.
        state.Admit(4L * nodes);
        var (places, owners) = (new int[nodes], new List<int>());
        foreach (var target in targets)
        {
            places[target]++;
        }

        for (var node = 0; node < nodes; node++)
        {
            var sums = places[node] > SumsPerSlot ? places[node] : 0;
            places[node] = sums > 0 ? owners.Count * SumsPerSlot : -1;
            for (; sums > 0; sums -= SumsPerSlot)
            {
                owners.Add(node);
            }
        }

        owners.CopyTo(state.Reserve(Owners, owners.Count));
        for (var i = 0; owners.Count > 0 && i < targets.Length; i++)
        {
            var target = targets[i];
            targets[i] = places[target] < 0 ? target : nodes + (places[target]++ / SumsPerSlot);
        }
    }

    /// <summary>Adds the slots at the end of <paramref name="inflow"/> up into their nodes, and returns the nodes' part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Span<double> Fold(RangeState state, Span<double> inflow)
    {
        var owners = state.Get(Owners);
        var slots = inflow[^owners.Length..];
        for (int first = 0, end = 0; first < owners.Length; first = end)
        {
            while (end < owners.Length && owners[end] == owners[first])
            {
                end++;
            }

            inflow[owners[first]] = CompensatedSum.Of(slots[first..end]);
        }

        return inflow[..^owners.Length];
    }
}

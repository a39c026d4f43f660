using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Related;

/// <summary>
/// Puts starts that lie near each other next to each other, so that a batch's lanes push the same vertices. Every vertex follows its
/// neighbour of least hash. Near vertices' paths soon merge, and starts are sorted by where theirs go.
/// </summary>
internal static class StartOrder
{
    /// <summary>The bytes that sorting takes for each start.</summary>
    public const int StartBytes = 16;

    /// <summary>The neighbours that are looked at.</summary>
    private const int MostNeighbours = 256;

    public static void Sort(Span<uint> starts, Slice[] slices)
    {
        var keys = new (uint Far, uint Near, uint Next, uint Start)[starts.Length];
        for (var i = 0; i < keys.Length; i++)
        {
            var next = Follow(slices, starts[i], 1);
            var near = Follow(slices, next, 1);
            keys[i] = (Follow(slices, near, 4), near, next, starts[i]);
        }

        Array.Sort(keys);
        for (var i = 0; i < keys.Length; i++)
        {
            starts[i] = keys[i].Start;
        }
    }

    private static uint Follow(Slice[] slices, uint node, int steps)
    {
        for (var layout = slices[0].Layout; steps > 0; steps--)
        {
            var targets = slices[layout.Owner(node)].TargetsOf(layout.Local(node));
            var least = Draw.At(0, node);
            foreach (var target in targets[..Math.Min(targets.Length, MostNeighbours)])
            {
                if (Draw.At(0, target) is var hash && hash < least && !slices[layout.Owner(target)].IsDeadEnd(layout.Local(target)))
                {
                    (node, least) = (target, hash);
                }
            }
        }

        return node;
    }
}

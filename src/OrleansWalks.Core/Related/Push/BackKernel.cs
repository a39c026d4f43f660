using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Related;

/// <summary>
/// Walks that take one step, and then go on with the probability of the damping. Each gives the residual where it ends, as a share of the
/// bar. Many are under way at once, so that their cache misses overlap.
/// </summary>
internal sealed unsafe class BackKernel(Slice[] slices, double[] units, PushKernel<OneLane> push, double damping, double bar)
{
    private const int Walkers = 256;

    /// <summary>The walks are cut into so many tasks whatever the threads, so that their sums round alike.</summary>
    private const int Tasks = 8;

    /// <summary>For each origin, the sum of its walks' samples and of their squares.</summary>
    public (double Sum, double Squares)[] Run(List<(uint Node, long Walks)> origins, ulong key, Crew crew)
    {
        var (sums, taken) = (new (double Sum, double Squares)[Tasks][], -1);
        crew.Share(Tasks - 1, () =>
        {
            for (int task; (task = Interlocked.Increment(ref taken)) < Tasks;)
            {
                sums[task] = Walk(origins, task, Draw.At(key, (ulong)task));
            }
        });
        return [.. origins.Select((_, origin) => (sums.Sum(task => task[origin].Sum), sums.Sum(task => task[origin].Squares)))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Sum, double Squares)[] Walk(List<(uint Node, long Walks)> origins, int task, ulong counter)
    {
        var (sums, layout, goOn) = (new (double Sum, double Squares)[origins.Count], slices[0].Layout, (ulong)Math.ScaleB(damping, 64));
        var views = Hardware.Address(Hardware.Scratch<SliceView>(slices.Length));
        for (var range = 0; range < slices.Length; range++)
        {
            views[range] = new SliceView(slices[range]);
        }

        var residuals = MemoryMarshal.Cast<OneLane, double>(push.Residuals);
        var walkers = stackalloc Walker[Walkers];
        var ends = stackalloc Walker[Walkers];
        var (shift, weighted, origin, left, alive) = (layout.Shift, slices[0].Weights is not null, -1, 0L, 0);
        for (var ended = 0; alive + ended > 0 || origin < origins.Count;)
        {
            while (alive < Walkers && origin < origins.Count)
            {
                if (left-- > 0)
                {
                    walkers[alive++] = new Walker { Node = origins[origin].Node, Origin = origin };
                }
                else if (++origin < origins.Count)
                {
                    // An isolated vertex has nothing to come, and no step to take.
                    var (node, walks) = origins[origin];
                    left = slices[layout.Owner(node)].IsDeadEnd(layout.Local(node)) ? 0 : (walks + task) / Tasks;
                }
            }

            for (var walker = walkers; walker < walkers + alive; walker++)
            {
                var random = Draw.Mix(counter += Draw.Stride);
                var node = layout.Enter(walker->Node, random);
                Bounds.Check(node >> shift, slices.Length);
                var view = views + (node >> shift);
                var row = view->RowOf(node);
                walker->Scaled = Draw.Scale(random, row[1] - row[0]);
                walker->Arc = view->Aim(row[0], walker->Scaled);
            }

            // These ended in the last turn, and have been fetched meanwhile.
            for (var end = ends; end < ends + ended; end++)
            {
                var sample = residuals[(int)end->Node] / (units[end->Node] * bar);
                sums[end->Origin].Sum += sample;
                sums[end->Origin].Squares += sample * sample;
            }

            (var count, alive, ended) = (alive, 0, 0);
            for (var walker = walkers; walker < walkers + count; walker++)
            {
                var (node, from) = (SliceView.Land(walker->Arc, walker->Scaled, weighted), walker->Origin);
                var goes = Draw.Mix(counter += Draw.Stride) < goOn ? 1 : 0;
                Hardware.Prefetch(views[node >> shift].Offsets + layout.Local(node));
                (walkers[alive].Node, walkers[alive].Origin, ends[ended].Node, ends[ended].Origin) = (node, from, node, from);
                (alive, ended) = (alive + goes, ended + 1 - goes);
            }

            for (var end = ends; end < ends + ended; end++)
            {
                Hardware.PrefetchFar(residuals, end->Node);
                Hardware.PrefetchFar<double>(units, end->Node);
            }
        }

        return sums;
    }

    private struct Walker
    {
        public uint Node;
        public int Origin;
        public ulong Scaled;
        public void* Arc;
    }
}

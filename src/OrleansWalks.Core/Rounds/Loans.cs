using System.Collections.Concurrent;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Rounds;

/// <summary>
/// The slices of derived graphs that a job's ranges on one machine let each other read. Each still belongs to its range's state, and a
/// loan is in no checkpoint, so only cost may depend on one.
/// </summary>
internal sealed class Loans
{
    private readonly ConcurrentDictionary<(string Graph, int Range), Slice> _slices = new();

    public void Add(ObjectKey<Slice> graph, Slice slice) => _slices[(graph.Name, slice.Range)] = slice;

    public Slice? Find(ObjectKey<Slice> graph, int range) => _slices.GetValueOrDefault((graph.Name, range));
}

using System.Text.Json.Serialization;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;

namespace OrleansWalks.Grains.Graphs;

/// <summary>A graph's manifest, as stored. Writing it with a <see cref="Ready"/> part is what commits an import.</summary>
/// <param name="Name">The user's name for it.</param>
/// <param name="Id">The id of its data.</param>
/// <param name="Ready">Null while it is being imported or deleted.</param>
internal sealed record GraphRecord(string Name, Guid Id, GraphView? Ready) : IRecord<GraphRecord>
{
    /// <summary>Whether it serves one command, which deletes it in the end.</summary>
    public bool Temporary { get; init; }

    /// <summary>Whether it expires once its client is lost.</summary>
    internal bool NeedsItsClient => Damage is null && (Ready is null || Temporary);

    /// <summary>Why the stored record cannot be read, if this only stands for it.</summary>
    [JsonIgnore]
    public string? Damage { get; private init; }

    public static bool Owns(string partition) => partition.StartsWith(Keys.GraphPrefix, StringComparison.Ordinal);

    public static GraphRecord Damaged(string partition, string cause) => new(partition, Guid.Empty, null) { Damage = cause };

    /// <summary>What users are told of a finished import.</summary>
    public static GraphInfo Describe(string name, ImportOrder order, ImportPlan plan, GraphShape shape)
    {
        // An undirected edge is two arcs, but a loop is one.
        long Edges(long arcs, long loops) => shape.Directed ? arcs : (arcs + loops) / 2;
        var (notes, repeats) = (order.Notes.ToList(), Edges(shape.RepeatedArcs, shape.RepeatedLoops));
        if (repeats > 0)
        {
            notes.Add(
                plan.Options.MergeRepeats
                    ? $"{repeats} repeated edges were dropped; the first of each is kept."
                    : $"{repeats} edges repeat earlier ones{(shape.Directed ? "" : ", in either direction,")} and add up; "
                        + "--merge-repeats keeps one of each."
            );
        }

        if (plan.Weighted && plan.Upload.ZeroEdges > 0)
        {
            notes.Add($"{plan.Upload.ZeroEdges} edges weigh zero and are never taken.");
        }

        return new GraphInfo
        {
            Name = name,
            Vertices = shape.Vertices,
            Edges = Edges(shape.TotalArcs, shape.SelfLoops),
            Directed = shape.Directed,
            Weighted = shape.Weighted,
            DeadEnds = shape.DeadEnds,
            Ranges = shape.Ranges,
            Format = order.Format,
            Notes = notes,
        };
    }
}

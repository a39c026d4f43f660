using System.Collections.Concurrent;
using System.Numerics;
using System.Text;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Related;

/// <summary>
/// Answers a few starts on a machine that holds all parts of a graph, with the rows that a job would give and no rounds. All that has the
/// graph's size is made here once, and serves every later query. It keeps no part alive.
/// </summary>
internal sealed class RelatedQueries(GraphShape shape, GraphPart[] parts)
{
    private const double DefaultError = 0.1;

    /// <summary>A query cannot be cancelled, so one that takes more than some seconds is left to a job.</summary>
    private const long MostWork = 4 * PushStarts.RoundWork;

    /// <summary>An answer is one message.</summary>
    private const int MostRows = 10_000;

    private readonly Gauge _gauge = new(shape, [.. parts.Select(part => part.Slice)]);

    /// <summary>By range, a hash table of its labels: a node's place plus one, or zero.</summary>
    private readonly int[][] _places = [.. parts.Select(part => Hash(part.Labels))];

    private readonly ConcurrentBag<Pinned<byte>> _spaces = [];

    /// <summary>A query has an error unless it asks for walks, also where a job has to answer it.</summary>
    public static RelatedRequest WithError(RelatedRequest request) =>
        request is { Starts: not null, Error: null, AsksForWalks: false } ? request with { Error = DefaultError } : request;

    /// <summary>Whether a request asks for a few starts, and for no walks or rounds.</summary>
    public static bool Suits(JobRequest request) =>
        request is RelatedRequest { Starts.Count: <= PushMethod.FewStarts, RoundDelay: null, AsksForWalks: false } related
        && (long)related.Top * related.Starts.Count <= MostRows;

    /// <summary>What so many threads' queries hold beside the graph; null if one space would be too large for an array.</summary>
    public static long? BytesFor(GraphShape shape, int threads) =>
        PushStarts.Bytes(shape, isFew: true) is <= Limits.LargestGrainBytes and var each ? (threads * each) + (16 * shape.Vertices) : null;

    /// <summary>The starts come in a job's order. Null if it is too much work.</summary>
    public RelatedVertices[]? Answer(GraphPart[] held, RelatedRequest request, Crew crew)
    {
        var starts = request.Starts!.Select(label => Find(held, label)).Distinct().Order().ToArray();
        var promise = new Promise(request.Top, request.Error ?? DefaultError, request.Damping, shape.Vertices);
        var chance = Chance.For(request.Confidence, request.Starts!.Count, request.Seed ?? Draw.FreshSeed());
        if (!_spaces.TryTake(out var space))
        {
            (space = new Pinned<byte>(PushKernel<OneLane>.BytesFor(_gauge.Units.Length))).Span.Clear();
        }

        var (slices, rows) = (Array.ConvertAll(held, part => part.Slice), new List<RelatedRow>());
        var pusher = BackWalks.Pusher(slices, _gauge, promise, space.Span, chance, crew, CancellationToken.None);
        var isDone = starts.All(start => pusher.Answer([start], rows, MostWork));
        _spaces.Add(space);
        string Label(uint vertex)
        {
            var node = shape.Layout.NodeOf(vertex);
            return held[shape.Layout.Owner(node)].Labels.Text(shape.Layout.Local(node));
        }

        return !isDone ? null :
        [
            .. rows.GroupBy(row => row.Start).Select(start => new RelatedVertices(
                Label(start.Key),
                [.. start.Where(row => row.Vertex != Node.None).Select(row => new VertexScore(Label(row.Vertex), row.Score))])),
        ];
    }

    private static int[] Hash(LabelTable labels)
    {
        var slots = new int[BitOperations.RoundUpToPowerOf2((2 * (uint)labels.Count) + 1)];
        for (var local = 0; local < labels.Count; local++)
        {
            SlotOf(slots, labels, labels[local]) = local + 1;
        }

        return slots;
    }

    private static ref int SlotOf(int[] slots, LabelTable labels, ReadOnlySpan<byte> label)
    {
        for (var place = (int)LabelIndex.Hash(label); ; place++)
        {
            ref var slot = ref slots[place & (slots.Length - 1)];
            if (slot == 0 || labels[slot - 1].SequenceEqual(label))
            {
                return ref slot;
            }
        }
    }

    private uint Find(GraphPart[] held, string label)
    {
        LoadSeeds.Check(label, 1);
        var bytes = Encoding.UTF8.GetBytes(label);
        var range = LabelIndex.Owner(bytes, held.Length);
        return SlotOf(_places[range], held[range].Labels, bytes) is > 0 and var place
            ? shape.Layout.NodeAt(range, place - 1)
            : throw new InvalidInputException(LoadSeeds.Unknown(label));
    }
}

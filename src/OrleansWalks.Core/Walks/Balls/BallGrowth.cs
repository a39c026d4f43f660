using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Balls;

/// <summary>
/// Walks in graphs of bounded out-degree: every range gathers the balls of radius r around its vertices, doubling the radius
/// in two rounds at a time, and can then take r steps of any walk that stands on one of them.
/// </summary>
internal static class BallGrowth
{
    private const string Stage = "balls";
    private const int LargestRadius = 1024;

    /// <summary>Nodes that are asked for, or whole records of a <see cref="Halo"/>.</summary>
    private static Channel<uint> Mail => new(0);

    /// <summary>
    /// The largest power of two whose balls are sure to fit half of each bound, and the graph with those balls beside it.
    /// </summary>
    public static (int Radius, GraphShape Shape) Choose(GraphShape shape, Allowance allowance, int length)
    {
        var recordBytes = Halo.OverheadBytes + (shape.MaxDegree * (shape.Weighted ? 12.0 : 4));

        // A record is held in the halo, and as a copy in an outbox and an inbox while the halo grows.
        double[] Bytes(int radius) => shape.PerRange(range => 3 * shape.Layout.Counts[range] * recordBytes
            * Enumerable.Range(0, radius).Sum(distance => Math.Pow(shape.MaxDegree, distance)));
        bool Fits(int radius) => allowance.Fits([.. Bytes(radius).Select(bytes => 2 * bytes)], shape.ResidentBytes);
        if (shape.Layout.Hubs.Length > 0 || recordBytes > PagePool.LargestPage || !Fits(2))
        {
            throw new InvalidInputException(
                $"The degree is too high for --method balls: with out-degrees up to {shape.MaxDegree}"
                + (shape.Layout.Hubs.Length > 0 ? " and vertices split across ranges" : "")
                + $", balls of radius 2 may need {ByteSize.Format(2 * Bytes(2).Sum())}. Use --method doubling or stepping.");
        }

        var radius = 2;
        while (radius < Math.Min(length, LargestRadius) && Fits(2 * radius))
        {
            radius *= 2;
        }

        var halos = Bytes(radius).Select(bytes => (long)bytes / 3).ToArray();
        return (radius, shape with { ResidentBytes = [.. shape.ResidentBytes.Zip(halos, (a, b) => a + b)], DerivedBytes = halos.Sum() });
    }

    public static async Task GrowAsync(IRounds rounds, int radius)
    {
        for (var known = 1; known < radius; known *= 2)
        {
            await rounds.RunAsync(Stage, new AskForBalls());
            await rounds.RunAsync(Stage, new SendBalls(known));
        }

        await rounds.RunAsync(Stage, new TakeBalls());
    }

    private static Halo Absorb(RangeContext range)
    {
        var halo = range.State.Has(Halo.Key) ? range.State.Object(Halo.Key) : range.State.Put(Halo.Key, Halo.Of(range.Slice));
        foreach (var letter in range.Inbox.On(Mail))
        {
            halo.AddRecords(letter.Records);
        }

        return halo;
    }

    /// <summary>Asks the owners of the vertices just outside the halo for their balls.</summary>
    internal sealed record AskForBalls : Phase
    {
        public override void Run(RangeContext range)
        {
            var halo = Absorb(range);
            foreach (var node in halo.Expand(halo.Nodes, [.. halo.Nodes]))
            {
                range.Outbox.Send(range.Slice.Layout.Owner(node), Mail, node);
            }
        }
    }

    /// <summary>Answers each range with the union of the balls that it asked for.</summary>
    internal sealed record SendBalls(int Radius) : Phase
    {
        public override void Run(RangeContext range)
        {
            var halo = range.State.Object(Halo.Key);
            foreach (var letters in range.Inbox.On(Mail).GroupBy(letter => letter.Sender))
            {
                var layer = letters.SelectMany(letter => letter.Records.ToArray()).ToList();
                var seen = layer.ToHashSet();
                for (var distance = 0; distance < Radius; distance++, layer = halo.Expand(layer, seen))
                {
                    foreach (var node in layer)
                    {
                        var record = halo.Record(node);
                        record.CopyTo(range.Outbox.Reserve(letters.Key, Mail, record.Length));
                    }
                }
            }
        }
    }

    internal sealed record TakeBalls : Phase
    {
        public override void Run(RangeContext range) => Absorb(range);
    }
}

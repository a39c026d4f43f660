using System.Text.Json;
using System.Text.Json.Serialization;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Testing.Algorithms;

/// <summary>A barrier without Orleans: it runs the ranges one after another, and hands their parcels over in reverse.</summary>
internal sealed class LocalRounds(Allowance allowance, GraphPart[]? parts, IReadOnlyList<byte[]> uploads) : IRounds
{
    private static readonly JsonSerializerOptions Json = new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };
    private static readonly PagePool Pages = new();
    private static readonly Crew Helpers = new(others: 2, work => Task.Run(work));

    private readonly RangeWorker[] _workers =
    [
        .. Enumerable.Range(0, allowance.Ranges).Select(range => new RangeWorker(range, allowance, parts?[range], Pages, Helpers)),
    ];
    private readonly Dictionary<int, Loans> _loans = [];
    private List<Parcel> _mail = [];
    private int _emissions;

    /// <summary>How many machines the ranges are dealt to; null for one each.</summary>
    public int? Machines { get; init; }

    /// <summary>Whether every phase goes through JSON, and every range is rebuilt from its checkpoint after every round.</summary>
    public bool Forgetful { get; init; }

    /// <summary>Replaces each phase, to plant a fault.</summary>
    public Func<Phase, Phase> Tamper { get; init; } = phase => phase;

    public List<(int Emission, int Range, byte[] Bytes)> Results { get; } = [];

    public GraphPart[] Imported { get; } = new GraphPart[allowance.Ranges];

    public bool IsOneMachine => Machines == 1;

    public ReportBuilder Measured { get; } = new();

    /// <summary>The share that was said to be done after each round.</summary>
    public List<double> Progress { get; } = [];

    public Task RunAsync(string stage, Phase phase) => Task.FromResult(Round<object>(stage, phase));

    public Task<TSummary[]> RunAsync<TSummary>(string stage, Phase<TSummary> phase)
        where TSummary : notnull => Task.FromResult(Round<TSummary>(stage, phase));

    /// <summary>Looks at every range's state. It is a round, and loses whatever is in the mail.</summary>
    public List<T> Inspect<T>(Func<RangeContext, T> look)
    {
        var seen = new List<T>();
        RunAsync("inspect", new AdHoc(range => seen.Add(look(range))));
        return seen;
    }

    public void Advance(double progress)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(progress is >= 0 and <= 1.000001, true);
        Progress[^1] = Math.Max(Progress[^1], progress);
    }

    public void Announce(long walks) => AnnouncedWalks = walks;

    public long AnnouncedWalks { get; private set; }

    public Task<string[]> LabelsAsync(IReadOnlyList<uint> vertices)
    {
        var layout = parts![0].Slice.Layout;
        return Task.FromResult(
            vertices.Select(layout.NodeOf).Select(node => parts[layout.Owner(node)].Labels.Text(layout.Local(node))).ToArray());
    }

    private TSummary[] Round<TSummary>(string stage, Phase phase)
    {
        phase = Tamper(Travel(phase));
        var (received, costs) = (_mail.AsEnumerable().Reverse().ToLookup(parcel => parcel.Receiver), new List<RangeCost>());
        var (chunks, summaries) = (new List<(int Index, int Range, byte[] Bytes)>(), new List<TSummary>());
        _mail = [];
        for (var index = 0; index < _workers.Length; index++)
        {
            var nearby = _workers
                .Select((_, other) => other % Machines == index % Machines && Machines is not null ? parts?[other].Slice : null)
                .ToList();
            var machine = index % Machines ?? index;
            _workers[index].Loans = _loans[machine] = _loans.GetValueOrDefault(machine) ?? new Loans();
            var (range, parcels, cost) = _workers[index].Run(phase, received[index], InputOf(phase, index), nearby, CancellationToken.None);
            _mail.AddRange(parcels);
            costs.Add(cost);
            summaries.Add(Travel((TSummary)range.Summary));
            chunks.AddRange(range.Results.Select((chunk, place) => (place, range.Index, chunk.ToArray())));
            Imported[index] = range.Imported ?? Imported[index];
        }

        Results.AddRange(chunks.OrderBy(chunk => chunk.Index).Select(chunk => (_emissions, chunk.Range, chunk.Bytes)));
        _emissions += chunks.Count > 0 ? 1 : 0;
        if (Forgetful)
        {
            _mail = [.. _workers.Select((_, index) => index).SelectMany(Rebuild)];
            _loans.Clear();
        }

        Measured.Add(stage, costs, 0);
        Progress.Add(Progress.LastOrDefault());
        return [.. summaries];
    }

    private T Travel<T>(T value) => Forgetful && value?.GetType() is { } type
        ? (T)JsonSerializer.Deserialize(JsonSerializer.Serialize(value, type, Json), type, Json)!
        : value;

    private byte[]? InputOf(Phase phase, int range) => phase.InputOf(range, allowance.Ranges) is { } upload
        ? uploads[Enumerable.Range(0, uploads.Count).Single(index => Attachment.Upload(index) == upload)]
        : null;

    private List<Parcel> Rebuild(int index)
    {
        var saved = _workers[index].Save([.. _mail.Where(parcel => parcel.Receiver == index)]);
        _workers[index] = new RangeWorker(index, allowance, parts?[index], Pages, Helpers);
        return _workers[index].Restore(saved.Span);
    }
}

/// <summary>A phase that a test makes up on the spot.</summary>
internal sealed record AdHoc(Action<RangeContext> Action) : Phase
{
    public override void Run(RangeContext range) => Action(range);
}

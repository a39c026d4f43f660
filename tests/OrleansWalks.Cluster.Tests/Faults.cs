using System.Collections.Concurrent;
using Orleans.Core.Internal;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Grains.Ranges;
using OrleansWalks.Grains.Streams;

namespace OrleansWalks.Cluster.Tests;

public enum FaultKind
{
    None,
    LostRange,
    LostOrchestrator,
    LostBatch,
    LateBatch,
    FailedWrite,

    /// <summary>Every batch is delayed, overtakes others and comes twice, and some come again rounds later.</summary>
    Disorder,

    /// <summary>A few of all the others, at places that the seed picks.</summary>
    Mixed,
}

/// <summary>Strikes each round of each job once with one kind of fault, and notes where ranges resume.</summary>
internal sealed class Faults(FaultKind kind, int seed = 1)
{
    private const int MostOfAKind = 6;

    private readonly Random _random = new(seed);

    /// <summary>By kind, a mixed fault strikes at one chance in so many.</summary>
    private readonly int[] _rarities = new Random(seed).GetItems([5, 20, 80, 300], (int)FaultKind.Mixed);
    private readonly ConcurrentDictionary<string, bool> _struck = new();
    private readonly ConcurrentDictionary<GrainId, bool> _closed = new();

    public int Strikes => _struck.Count;

    /// <summary>The mixed faults so far.</summary>
    public ConcurrentQueue<FaultKind> Struck { get; } = [];

    /// <summary>Told of every range's step.</summary>
    public Action? Stepping { get; set; }

    /// <summary>The names of the methods that have been called on ranges and jobs.</summary>
    public ConcurrentQueue<string> Calls { get; } = [];

    /// <summary>The checkpoints that ranges were opened at.</summary>
    public ConcurrentBag<long> Resumed { get; } = [];

    /// <summary>Whether this is the first chance for that fault at that place.</summary>
    public bool Strike(FaultKind fault, string place) => kind == FaultKind.Mixed
        ? Draw(_rarities[(int)fault]) == 0 && Struck.Count(struck => struck == fault) < MostOfAKind && Note(fault)
        : kind == fault && _struck.TryAdd(place, true);

    public int Draw(int below)
    {
        lock (_random)
        {
            return _random.Next(below);
        }
    }

    public async Task CallAsync(IIncomingGrainCallContext call, IGrainFactory grains)
    {
        Calls.Enqueue(call.MethodName);
        var argument = call.Request.GetArgumentCount() > 0 ? call.Request.GetArgument(0) : null;
        if (argument is RangeSetup setup)
        {
            Resumed.Add(setup.Checkpoint);
        }
        else if (call.MethodName == nameof(IRangeGrain.CloseAsync))
        {
            _closed[call.TargetId] = true;
        }
        else if (argument is RangeStep step)
        {
            Stepping?.Invoke();
            var key = call.TargetId.Key.ToString();
            var chosen = Contracts.Keys.RangeOf(key) == (step.Round + seed) % 4;
            if (chosen && Strike(FaultKind.LostRange, Place(key, step.Round)))
            {
                call.TargetContext.Deactivate(new DeactivationReason(DeactivationReasonCode.ApplicationRequested, "A test's fault."));
            }
            else if (chosen && Strike(FaultKind.LostOrchestrator, Place(key, step.Round)))
            {
                await grains.GetGrain<IGrainManagementExtension>(call.SourceId!.Value).DeactivateOnIdle();
                await Eventually.TrueAsync(() => _closed.ContainsKey(call.TargetId));
            }
        }

        await call.Invoke();
    }

    public async Task SendAsync(IExchange exchange, string receiver, Batch batch)
    {
        // The sender reuses its pages once this returns, so what comes later needs bytes of its own.
        Page[] CopyPages() => [.. batch.Parcel.Pages.Select(page => new Page(page.Channel, page.Bytes.ToArray()))];
        Batch Copy() => new(batch.Round, batch.Parcel with { Pages = CopyPages() });
        async Task LaterAsync(Batch late, int milliseconds)
        {
            await Task.Delay(milliseconds);
            await exchange.SendAsync(receiver, late);
        }

        var place = Place(receiver, batch.Round);
        if (Strike(FaultKind.Disorder, place) || kind == FaultKind.Disorder)
        {
            LaterAsync(Copy(), Draw(30)).Ignore();
            await Task.WhenAll(LaterAsync(Copy(), Draw(3)), LaterAsync(batch, Draw(3)));
        }
        else if (Strike(FaultKind.LateBatch, place))
        {
            var (late, before) = (Copy(), Resumed.Count);
            async Task AfterRecoveryAsync()
            {
                await Eventually.TrueAsync(() => Resumed.Count > before);
                await LaterAsync(late, 0);
            }

            AfterRecoveryAsync().Ignore();
        }
        else if (!Strike(FaultKind.LostBatch, place))
        {
            await exchange.SendAsync(receiver, batch);
        }
    }

    private static string Place(string range, long round) => $"{range.Split('.')[0]} {round}";

    private bool Note(FaultKind fault)
    {
        Struck.Enqueue(fault);
        return true;
    }
}

using System.Text.Json;
using OrleansWalks.Contracts;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains;

/// <summary>
/// A grain with one stored record. Its first change claims the record's partition, after which no earlier activation can write.
/// </summary>
internal abstract class RecordGrain<T>(IStore store, EngineOptions options) : Grain, IInterruptible, IDisposable
    where T : class, IRecord<T>
{
    /// <summary>A deletion that takes longer may be waiting for a call that died with a silo.</summary>
    private static readonly TimeSpan DeletionPatience = TimeSpan.FromMinutes(1);

    private readonly SemaphoreSlim _turn = new(1);
    private readonly SemaphoreSlim _deleting = new(1);
    private readonly CancellationTokenSource _leaving = new();
    private IPartitionWriter? _writer;
    private DateTimeOffset _heard = options.Clock.GetUtcNow();

    protected IStore Store { get; } = store;

    protected EngineOptions Options { get; } = options;

    protected T? Record { get; private set; }

    /// <summary>Cancelled as soon as the activation begins to end.</summary>
    protected CancellationToken Leaving => _leaving.Token;

    /// <summary>How long no client has shown interest. A new activation counts from 0, and so errs towards keeping.</summary>
    protected TimeSpan Silence => Options.Clock.GetUtcNow() - _heard;

    public override async Task OnActivateAsync(CancellationToken cancellationToken) => Record = T.Owns(this.GetPrimaryKeyString())
        ? await Store.ReadAsync<T>(this.GetPrimaryKeyString())
        : throw new InvalidInputException("The key is not one for this kind of grain.");

    public void Interrupt() => _leaving.CancelAsync().Ignore();

    public void Dispose()
    {
        _turn.Dispose();
        _deleting.Dispose();
        _leaving.Dispose();
    }

    /// <summary>Frees the partition if it has no record, as after a deletion that was broken off.</summary>
    protected async Task FreeIfEmptyAsync()
    {
        if (Record is null && await Store.ListAsync(this.GetPrimaryKeyString(), CancellationToken.None).AnyAsync())
        {
            await UpdateAsync(record => record);
        }
    }

    /// <summary>
    /// A client repeats a call that is slow. Beside the first, a second deletion would claim partitions that the first has freed, and
    /// with its client gone, nobody would repeat it if it failed. So it waits, and then finds nothing to do.
    /// </summary>
    protected async Task<bool> DeleteInTurnAsync(Func<Task<bool>> delete)
    {
        var hasTurn = await _deleting.WaitAsync(DeletionPatience);
        try
        {
            return await delete();
        }
        finally
        {
            if (hasTurn)
            {
                _deleting.Release();
            }
        }
    }

    protected void Hear() => _heard = Options.Clock.GetUtcNow();

    /// <summary>Stores a changed record; null deletes it. A stale activation fails here, and ends.</summary>
    protected async Task UpdateAsync(Func<T?, T?> change)
    {
        var partition = this.GetPrimaryKeyString();
        var deleting = false;
        await _turn.WaitAsync();
        try
        {
            if (_writer is null && !Options.SingleUse)
            {
                // Another activation may have written between our read and our claim.
                var writer = await Store.ClaimAsync(partition, 0, CancellationToken.None);
                (Record, _writer) = (await Store.ReadAsync<T>(partition), writer);
            }

            var changed = change(Record);
            if (changed is null)
            {
                (_writer, deleting) = (null, true);
                await Store.DeleteAsync(partition, CancellationToken.None);
            }
            else if (_writer is not null && !ReferenceEquals(changed, Record))
            {
                await _writer.WriteAsync(Records.Name, JsonSerializer.SerializeToUtf8Bytes(changed, Wire.Json), CancellationToken.None);
            }

            Record = changed;
        }
        catch (Exception error) when (error is StaleWriterException || deleting)
        {
            // A deletion that failed may have freed the record, which only a new activation would find out.
            DeactivateOnIdle();
            throw;
        }
        finally
        {
            _turn.Release();
        }
    }
}

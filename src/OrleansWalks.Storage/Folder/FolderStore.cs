namespace OrleansWalks.Storage;

/// <summary>
/// A store in a folder, for the one process that holds its <see cref="FolderLock"/>. A value is written under a temporary name and then
/// renamed, so a kill or a full disk leaves the old one. No writer outlives the process, so claims are kept in memory.
/// </summary>
internal sealed class FolderStore : IStore, IDisposable
{
    /// <summary>Failing a job and deleting one both begin by writing its record, so a full disk must still have room for those.</summary>
    private const string RecordName = "record";
    private const int ReserveBytes = 1 << 20;

    // Guards the claims and every change of a name. Values are written outside it.
    private readonly Lock _gate = new();
    private readonly Dictionary<string, Writer> _claims = [];
    private readonly StoreFolder _folder;
    private readonly FolderLock _lock;
    private bool _disposed;

    private FolderStore(StoreFolder folder, FolderLock held) => (_folder, _lock) = (folder, held);

    public bool IsDurable => true;

    /// <summary>Why the latest record could not be written, if it could not. A job then cannot even say that it has failed.</summary>
    public JobFailedException? Stuck { get; private set; }

    private string Temporaries => _folder.Own(".tmp");

    private string Reserve => _folder.Own(".reserve");

    /// <summary>Creates the store if need be. Null if another process, or another store in this one, has the folder.</summary>
    public static FolderStore? TryOpen(StoreFolder folder, FolderHolder holder)
    {
        FolderStore? store = null;
        try
        {
            Directory.CreateDirectory(folder.Root);
            store = FolderLock.TryTake(folder, holder) is { } held ? new FolderStore(folder, held) : null;
            store?.Prepare();
            return store;
        }
        catch (Exception error) when (IsRefusal(error))
        {
            store?.Dispose();
            throw StoreFolder.Unusable(folder.Root, error.Message);
        }
    }

    public static InvalidInputException InUse(StoreFolder folder) => new(
        $"The store {folder.Root} is in use by "
        + (FolderLock.HolderOf(folder) == FolderHolder.Resident
            ? "`owalk serve` or another program, and only one may change it at a time. Make the change through that, or stop it."
            : "another command, and only one may change it at a time. Wait for that command, or stop it."));

    public Task<IPartitionWriter> ClaimAsync(string partition, long epoch, CancellationToken cancellation) =>
        ChangeAsync<IPartitionWriter>(
            () =>
            {
                if (_claims.TryGetValue(partition, out var held) && held.Epoch > epoch)
                {
                    throw StaleWriterException.Outranked(partition, epoch, held.Epoch);
                }

                Directory.CreateDirectory(_folder.PathOf(partition));
                return _claims[partition] = new Writer(this, partition, epoch);
            },
            cancellation);

    public Task<byte[]?> ReadAsync(string partition, string name, CancellationToken cancellation) =>
        Task.Run(() => ValueFile.Read(_folder.PathOf(partition, name)), cancellation);

    public Task<T?> UnpackAsync<T>(string partition, string name, Func<ReadOnlySpan<byte>, T> unpack, CancellationToken cancellation)
        where T : class => Task.Run(() => ValueFile.Read(_folder.PathOf(partition, name), unpack), cancellation);

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation) =>
        _folder.Partitions(prefix).ToAsyncEnumerable();

    public Task DeleteAsync(string prefix, CancellationToken cancellation) =>
        ChangeAsync(
            () =>
            {
                foreach (var partition in _folder.Partitions(prefix))
                {
                    _claims.Remove(partition);
                    Directory.Delete(_folder.PathOf(partition), recursive: true);
                }

                return TryKeepReserve();
            },
            cancellation);

    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            _lock.Dispose();
        }
    }

    /// <summary>.NET reports a file that outgrows the process's limit as an argument out of range.</summary>
    private static bool IsRefusal(Exception error) => error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    private void Prepare()
    {
        Array.ForEach(Directory.CreateDirectory(Temporaries).GetFiles(), file => file.Delete());
        if (!File.Exists(_folder.MarkerFile))
        {
            var temporary = Path.Join(Temporaries, "marker");
            using (var file = File.OpenHandle(temporary, FileMode.Create, FileAccess.Write))
            {
                RandomAccess.Write(file, System.Text.Encoding.ASCII.GetBytes($"{StoreFolder.Format}\n"), 0);
                RandomAccess.FlushToDisk(file);
            }

            File.Move(temporary, _folder.MarkerFile);
        }

        TryKeepReserve();
    }

    private bool TryKeepReserve()
    {
        try
        {
            if (new FileInfo(Reserve) is not { Exists: true, Length: ReserveBytes })
            {
                File.WriteAllBytes(Reserve, new byte[ReserveBytes]);
            }

            return true;
        }
        catch (Exception error) when (IsRefusal(error))
        {
            return false;
        }
    }

    private Task<T> ChangeAsync<T>(Func<T> change, CancellationToken cancellation) => Task.Run(() => Change(change), cancellation);

    private T Change<T>(Func<T> change)
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            try
            {
                return change();
            }
            catch (Exception error) when (IsRefusal(error))
            {
                throw Failure(error);
            }
        }
    }

    private JobFailedException Failure(Exception error) => new(
        $"The store {_folder.Root} cannot be written: {error.Message.Split(" : '")[0].TrimEnd('.')}. What it held is unharmed. "
        + "Make room on its disk, delete the job if one has failed, and try again.");

    /// <summary>Writes a value under a temporary name, and returns that.</summary>
    private string Stage(ReadOnlyMemory<byte> value, bool isRecord)
    {
        var temporary = Path.Join(Temporaries, $"{Guid.NewGuid():N}");
        for (var mayUseReserve = isRecord; ; mayUseReserve = false)
        {
            try
            {
                ValueFile.Write(temporary, value);
                Stuck = isRecord ? null : Stuck;
                return temporary;
            }
            catch (Exception error) when (IsRefusal(error))
            {
                Discard(temporary);
                if (!mayUseReserve)
                {
                    Stuck = isRecord ? Failure(error) : Stuck;
                    throw Failure(error);
                }

                Discard(Reserve);
            }
        }
    }

    private static void Discard(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception error) when (IsRefusal(error))
        {
            // The next process to open the folder frees it.
        }
    }

    private sealed class Writer(FolderStore store, string partition, long epoch) : IPartitionWriter
    {
        public long Epoch => epoch;

        public Task WriteAsync(string name, ReadOnlyMemory<byte> value, CancellationToken cancellation) =>
            Task.Run(
                () =>
                {
                    var final = store._folder.PathOf(partition, name);
                    var temporary = store.Stage(value, name == RecordName);
                    try
                    {
                        AsOwner(() => File.Move(temporary, final, overwrite: true));
                    }
                    catch
                    {
                        Discard(temporary);
                        throw;
                    }
                },
                cancellation);

        public Task RemoveAsync(string prefix, CancellationToken cancellation)
        {
            StoreNames.CheckPrefix(prefix);
            var folder = store._folder;
            return Task.Run(
                () => AsOwner(() => folder.Values(partition, prefix).ForEach(name => File.Delete(folder.PathOf(partition, name)))),
                cancellation);
        }

        private void AsOwner(Action change) => store.Change(() =>
        {
            (store._claims.GetValueOrDefault(partition) == this ? change : throw StaleWriterException.Overtaken(partition))();
            return true;
        });
    }
}

using OrleansWalks.Cli.Output;
using OrleansWalks.Contracts;
using OrleansWalks.Grains;
using OrleansWalks.Grains.Jobs;
using OrleansWalks.Storage;

namespace OrleansWalks.Cli.Options;

/// <summary>What a command does with kept graphs and jobs. In a folder, that decides whether it needs the lock.</summary>
/// <param name="NeedsStore">Whether it is pointless without a cluster or a folder.</param>
/// <param name="Changes">Whether it changes what is kept.</param>
/// <param name="Waits">Whether it waits for another command that is changing the folder.</param>
/// <param name="Awaited">A job whose end it needs.</param>
internal sealed record FolderAccess(bool NeedsStore, bool Changes = false, bool Waits = true, string? Awaited = null)
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    /// <summary>Runs a job that is not kept, on a file or on a stored graph.</summary>
    public static FolderAccess Run { get; } = new(NeedsStore: false);

    public static FolderAccess Read { get; } = new(NeedsStore: true);

    public static FolderAccess Change { get; } = new(NeedsStore: true, Changes: true);

    /// <summary>Stops a job. To wait for the command that runs it would be to let it finish.</summary>
    public static FolderAccess Stop { get; } = Change with { Waits = false };

    /// <summary>Reads a job's result. If the job was broken off and nobody has the folder, this command runs it.</summary>
    public static FolderAccess ResultOf(string job) => Read with { Awaited = job };

    public async Task<IStore> OpenAsync(string path, CancellationToken cancellation)
    {
        var folder = new StoreFolder(path);
        var view = new FolderView(folder);
        for (var told = false; Changes || await IsUnfinishedAsync(view); told = true)
        {
            if (FolderStore.TryOpen(folder, FolderHolder.Command) is { } store)
            {
                return store;
            }

            if (Changes && (!Waits || FolderLock.HolderOf(folder) == FolderHolder.Resident))
            {
                throw FolderStore.InUse(folder);
            }

            if (!told)
            {
                Terminal.Say($"waiting for the program that is changing {path}");
            }

            await Task.Delay(Pause, cancellation);
        }

        return view;
    }

    private async Task<bool> IsUnfinishedAsync(IStore store) =>
        Awaited is not null && await store.ReadAsync<JobRecord>(Keys.Job(Awaited)) is { IsActive: true };
}

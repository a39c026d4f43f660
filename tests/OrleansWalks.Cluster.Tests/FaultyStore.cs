using System.Text.Json.Nodes;
using OrleansWalks.Grains;
using OrleansWalks.Storage;

namespace OrleansWalks.Cluster.Tests;

/// <summary>Fails the first write of each value, before or after it is applied, and lets a test damage what is read.</summary>
internal sealed class FaultyStore(IStore store, Func<Faults> faults) : IStore
{
    /// <summary>Given a value's name and bytes, what a read is to return.</summary>
    public Func<string, byte[]?, byte[]?>? Damage { get; set; }

    /// <summary>Given a value's name, holds its write back.</summary>
    public Func<string, Task>? BeforeWrite { get; set; }

    public bool IsDurable => true;

    public async Task<IPartitionWriter> ClaimAsync(string partition, long epoch, CancellationToken cancellation) =>
        new Writer(await store.ClaimAsync(partition, epoch, cancellation), partition, faults, this);

    public async Task<byte[]?> ReadAsync(string partition, string name, CancellationToken cancellation)
    {
        var value = await store.ReadAsync(partition, name, cancellation);
        return Damage is { } damage ? damage(name, value) : value;
    }

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation) => store.ListAsync(prefix, cancellation);

    public Task DeleteAsync(string prefix, CancellationToken cancellation) => store.DeleteAsync(prefix, cancellation);

    private sealed class Writer(IPartitionWriter writer, string partition, Func<Faults> faults, FaultyStore owner) : IPartitionWriter
    {
        public async Task WriteAsync(string name, ReadOnlyMemory<byte> value, CancellationToken cancellation)
        {
            await (owner.BeforeWrite?.Invoke(name) ?? Task.CompletedTask);

            // A record is written again and again, so each of its states and checkpoints counts as a value of its own.
            var record = name == Records.Name ? JsonNode.Parse(value.Span) : null;
            var place = $"{partition.Split('.')[1]} {name} {record?["State"]} {record?["Checkpoint"]?["Round"]} {record?["Ready"] is null}";
            var fails = faults().Strike(FaultKind.FailedWrite, place);
            if (!fails || faults().Draw(2) == 0)
            {
                await writer.WriteAsync(name, value, cancellation);
            }

            if (fails)
            {
                throw new StorageUnavailableException("A test's fault.");
            }
        }

        public Task RemoveAsync(string prefix, CancellationToken cancellation) => writer.RemoveAsync(prefix, cancellation);
    }
}

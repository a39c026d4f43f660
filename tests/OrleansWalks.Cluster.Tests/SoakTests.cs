using System.Globalization;
using Xunit.Abstractions;

namespace OrleansWalks.Cluster.Tests;

/// <summary>Runs the seeds that <c>OWALK_SOAK</c> names, such as <c>1..1000</c>: odd ones on tables alone, even ones with blobs.</summary>
public sealed class SoakTests(ITestOutputHelper output)
{
    [Fact]
    public async Task Fault_schedules_give_equal_bytes_and_leave_nothing()
    {
        var ends = (Environment.GetEnvironmentVariable("OWALK_SOAK") ?? "1..12").Split("..");
        var (first, last) = (int.Parse(ends[0], CultureInfo.InvariantCulture), int.Parse(ends[^1], CultureInfo.InvariantCulture));
        await Task.WhenAll(Enumerable.Range(first, last - first + 1).GroupBy(seed => seed % 2 == 0).Select(async seeds =>
        {
            await using var soak = new Soak(blobs: seeds.Key);
            await soak.StartAsync();
            foreach (var seed in seeds)
            {
                await soak.RunAsync(seed);
            }

            output.WriteLine($"{(seeds.Key ? "With blobs" : "Tables alone")}: {string.Join(' ', soak.Counts)}");
            Assert.Equal(seeds.Count(), soak.Counts["schedules"]);
        }));
    }

    [Fact]
    public async Task A_blob_that_is_left_behind_is_noticed()
    {
        await using var soak = new Soak(blobs: true)
        {
            Plant = (request, blobs) => request.Kind == "put" ? blobs.PutAsync("stray/a/b", new byte[1], default) : Task.CompletedTask,
        };
        await soak.StartAsync();
        Assert.Contains("stray/a/b", (await Assert.ThrowsAsync<InvalidOperationException>(() => soak.RunAsync(2))).Message);
    }
}

namespace OrleansWalks.Cluster.Tests;

public sealed class CommandTests(ProcessCluster cluster) : IClassFixture<ProcessCluster>
{
    [Fact]
    public async Task Graphs_and_jobs_are_managed_by_the_command_and_leave_no_rows()
    {
        using var scratch = new Scratch();
        var file = scratch.WriteGraph(Graphs.Web);
        string[] options = ["--length", "6", "--seed", "5", "--method", "doubling"];
        var embedded = await Programs.RunAsync(Programs.Command, ["sample", file, .. options]);
        Assert.Equal(590, embedded.Output.Count(c => c == '\n'));
        await cluster.GrowToAsync(1, "--blob-storage", await cluster.Azurite.BlobsAsync());

        await OwalkAsync(0, "graphs", "import", file, "--name", "it's #1?");
        Assert.Matches(@"it's #1\?\s+59\s+168", await OwalkAsync(0, "graphs", "list"));
        Assert.Equal("a/b", (await OwalkAsync(0, ["sample", "it's #1?", .. options, "--job", "a/b", "--detach"])).Trim());
        Assert.Equal(embedded.Output, await OwalkAsync(0, "jobs", "result", "a/b"));
        Assert.Equal(embedded.Output, await OwalkAsync(0, ["sample", file, .. options]));
        Assert.Equal(embedded.Output, await OwalkAsync(0, ["sample", "it's #1?", .. options, "--no-store"]));

        // A command that only looks in on a job, and whose pipe is closed, leaves the job running.
        string[] slow = ["sample", "it's #1?", "--length", "1", "--per-vertex", "1000000", "--memory", "1MB", "--round-delay", "100"];
        var endless = (await OwalkAsync(0, [.. slow, "--detach"])).Trim();
        using (var visitor = Programs.Start(Programs.Command, [.. slow, "--job", endless, "--cluster", cluster.Azurite.ConnectionString]))
        {
            await visitor.StandardOutput.ReadLineAsync();
            visitor.StandardOutput.Close();
            Assert.Contains("runs on", await visitor.StandardError.ReadToEndAsync().WaitAsync(Eventually.Patience));
        }

        Assert.Matches(@"running(.|\n)*id in logs: +[-0-9a-f]{36}\nrecoveries: +0", await OwalkAsync(0, "jobs", "status", endless));
        await OwalkAsync(0, "jobs", "cancel", endless);
        Assert.Empty(await OwalkAsync(2, [.. slow, "--job", endless, "--detach"]));
        Assert.Matches($@"a/b .* completed .*\n{endless} .* cancelled", await OwalkAsync(0, "jobs", "list"));

        await OwalkAsync(0, "jobs", "delete", "a/b");
        await OwalkAsync(2, "jobs", "result", "a/b");
        await OwalkAsync(0, "graphs", "delete", "it's #1?", "--force");
        Assert.Empty(await cluster.RowsAsync());
        Assert.Empty(await cluster.RowsAsync("OrleansReminders"));
    }

    private async Task<string> OwalkAsync(int expected, params string[] arguments)
    {
        var (exit, output, errors) =
            await Programs.RunAsync(Programs.Command, [.. arguments, "--cluster", cluster.Azurite.ConnectionString]);
        Assert.True(exit == expected, $"owalk {string.Join(' ', arguments)} exited with {exit}: {errors}");
        Assert.DoesNotContain(cluster.Azurite.AccountKey, output + errors);
        return output;
    }
}

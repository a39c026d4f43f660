namespace OrleansWalks.EndToEnd.Tests;

/// <summary>--store, as several processes use it. What a stored graph must give is what its file gives.</summary>
public sealed class StoreTests : IDisposable
{
    private const string Import = "owalk graphs import samples/dotnet-types.tsv --undirected --name types --store kept";

    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public async Task A_name_that_is_both_a_file_and_a_stored_graph_gets_a_note()
    {
        var ran = await _shell.RunAsync("""
            export OWALK_STORE=kept
            echo "stored stored" | owalk graphs import - --name g
            echo "file file" > g
            owalk sample g --length 1 --per-vertex 1
            owalk sample g --length 1 --per-vertex 1 --job named
            """);

        Assert.Equal(["file file", "stored stored"], ran.Succeeded().Lines);
        Assert.Contains("a stored graph, and the file is used", ran.Error);
        Assert.Contains("--job and --detach use the stored graph", ran.Error);
    }

    [Fact]
    public async Task A_killed_job_resumes_and_others_read_the_folder_meanwhile()
    {
        // The delay keeps the job running until it is killed, after its first checkpoint.
        var ran = await _shell.RunAsync($$"""
            {{Import}}
            job="--length 40 --per-vertex 2 --method stepping --seed 1"
            owalk sample samples/dotnet-types.tsv --undirected $job -o expected.txt
            export OWALK_STORE=kept
            owalk sample types $job --round-delay 200 --job slow -o never.txt &
            owalk sample types $job -o beside.txt
            until grep -qas '"Checkpoint":{"Round":[1-9]' kept/job.*/record.v; do kill -0 $!; sleep 0.1; done
            kill -STOP $!
            owalk jobs status slow
            owalk jobs cancel slow || echo "refused $?"
            kill -KILL $!; wait $! || true
            owalk jobs result slow -o resumed.txt --report resumed.json
            owalk graphs delete types --force
            ls kept | grep -c '\.d$' || true
            """);

        Assert.Equal(["refused 2", "0"], ran.Succeeded().Lines[^2..]);
        Assert.Contains(" running ", ran.Lines[1]);
        Assert.Equal(_shell.Read("expected.txt"), _shell.Read("beside.txt"));
        Assert.Equal(_shell.Read("expected.txt"), _shell.Read("resumed.txt"));
        Assert.Equal(1, _shell.Json("resumed.json").GetProperty("recoveries").GetInt32());
    }

    [Fact]
    public async Task A_killed_import_and_a_refused_write_leave_the_store_whole()
    {
        // A limit on the size of files stands in for a full disk. The runtime's double mapping and its cache would hit it first.
        var ran = await _shell.RunAsync($$"""
            owalk generate cycle --vertices 400000 -o ring.txt
            owalk graphs import - --name types --store kept < <(cat ring.txt; exec sleep 30 2> /dev/null) &
            until ls kept/data.*.in.d/*.v > /dev/null 2>&1; do kill -0 $!; sleep 0.05; done
            kill -KILL $!; wait $! || true
            {{Import}}
            (trap '' XFSZ; ulimit -f 64; export DOTNET_EnableWriteXorExecute=0 XDG_CACHE_HOME=/dev/null
                owalk sample types --length 99 --job big --store kept > /dev/null) || echo "failed $?"
            owalk jobs delete big --store kept
            owalk pagerank types --top 1 --store kept
            ls kept | grep -c '\.d$'
            """);

        Assert.Contains("cannot be written", ran.Succeeded().Error);
        Assert.Equal("failed 1", ran.Lines[0]);
        Assert.StartsWith("String\t", ran.Lines[2]);

        // One graph's record and its four slices.
        Assert.Equal("5", ran.Lines[3]);
    }

    [Fact]
    public async Task A_folder_of_the_first_format_opens()
    {
        var fixture = Path.Join(Repository.Root, "tests", "OrleansWalks.EndToEnd.Tests", "Fixtures", "store-1.tar.gz");
        var ran = await _shell.RunAsync($"""
            tar -xzf '{fixture}'
            owalk jobs result walks --store store-1
            owalk pagerank triangle --store store-1 --damping 0.5 --error 1e-9
            """);

        // The graph is a → b → c → a, with a → c three times as heavy as a → b. The scores solve its three equations.
        Assert.Equal(["b c a", "b c a"], ran.Succeeded().Lines[..2]);
        var scores = ran.Lines[3..].Select(line => line.Split('\t')).ToDictionary(row => row[0], row => double.Parse(row[1], null));
        Assert.Equal(28 / 75.0, scores["a"], 1e-9);
        Assert.Equal(16 / 75.0, scores["b"], 1e-9);
        Assert.Equal(31 / 75.0, scores["c"], 1e-9);
    }
}

using System.Text;
using System.Text.Json;

namespace OrleansWalks.EndToEnd.Tests;

/// <summary>What the HTTP API gives. The right bytes and messages are the command's.</summary>
public sealed class ApiTests(SharedServer server) : IClassFixture<SharedServer>
{
    private const string Types = "samples/dotnet-types.tsv --undirected";

    private Served Api => server.Api;

    [Theory]
    [InlineData("sample", "--length 9 --per-vertex 2 --p 0.5", """ "length": 9, "perVertex": 2, "p": 0.5 """, "text")]
    [InlineData("sample", "--length 9 --starts list.txt", """ "length": 9, "starts": ["String", "Task<>"], "endpoints": false """, "npy")]
    [InlineData("sample", "--length 9 --endpoints --memory 8MB", """ "length": 9, "endpoints": true, "memory": "8MB" """, "parquet")]
    [InlineData("pagerank", "--personalize weights.txt", """ "personalize": [["String", 3], "Task<>"], "top": null """, "csv")]
    [InlineData("related", "--per-vertex 99 --starts list.txt", """ "perVertex": 99, "starts": ["String", "Task<>"] """, "tsv")]
    [InlineData("related", "--error 0.2 --starts list.txt", """ "error": 0.2, "starts": ["String", "Task<>"] """, "csv")]
    [InlineData("bipartite", "--exact", """ "exact": true """, "text")]
    public async Task A_job_gives_the_bytes_of_the_command(string kind, string flags, string fields, string format)
    {
        server.Shell.Write("list.txt", "String\nTask<>\n");
        server.Shell.Write("weights.txt", "String 3\nTask<>\n");
        (await server.Shell.RunAsync($"owalk {kind} {Types} {flags} --seed {ulong.MaxValue} --format {format} -o out")).Succeeded();
        var (id, options) = ($"jobs/{kind}-{format}", $"{fields}, \"seed\": {ulong.MaxValue}");

        (await Api.PutAsync(id, $$"""{"graph": "types", "kind": "{{kind}}", {{options}}}""")).Is(201);
        Assert.Equal(server.Shell.Read("out"), (await Api.GetAsync($"{id}/result?format={format}")).Is(200).Bytes);
        Assert.Equal(ulong.MaxValue, (await Api.GetAsync($"{id}?wait=5")).Json.GetProperty("report").GetProperty("seed").GetUInt64());
        if (format == "npy")
        {
            Assert.Equal(server.Shell.Read("out.labels.txt"), (await Api.GetAsync("graphs/types/labels")).Bytes);
        }

        var jobs = (await Api.GetAsync("jobs")).Json.GetArrayLength();
        var answer = await Api.CallAsync("POST", $"graphs/types/{kind}?format={format}", $"{{{options}}}");
        Assert.Equal(server.Shell.Read("out"), answer.Is(200).Bytes);
        Assert.Equal(jobs, (await Api.GetAsync("jobs")).Json.GetArrayLength());
    }

    [Theory, InlineData(3), InlineData(6000)]
    public async Task A_query_has_its_default_error_even_with_more_rows_than_one_message_holds(int top)
    {
        async Task<byte[]> AskAsync(string error) => (await Api.CallAsync(
            "POST", "graphs/types/related", $$"""{"starts": ["String", "Task<>"], "top": {{top}}, "seed": 1{{error}}}""")).Is(200).Bytes;
        Assert.Equal(await AskAsync(", \"error\": 0.1"), await AskAsync(""));
    }

    [Theory]
    [InlineData("sample g.txt --length 0", "", """ "kind": "sample", "length": 0 """)]
    [InlineData("sample g.txt --length many", "", """ "kind": "sample", "length": "many" """)]
    [InlineData("sample g.txt", "", """ "kind": "sample" """)]
    [InlineData("pagerank g.txt --iterations 2 --error 0.1", "", """ "kind": "pagerank", "iterations": 2, "error": 0.1 """)]
    [InlineData("pagerank g.txt --weight 3", "weight=3", null)]
    [InlineData("pagerank g.txt --header --no-header", "header=true&noHeader=true", null)]
    [InlineData("pagerank g.txt --input-format gml", "inputFormat=gml", null)]
    public async Task Bad_input_gets_the_message_of_the_command(string command, string query, string? fields)
    {
        server.Shell.Write("g.txt", "a b 1\nb c -1\n");
        var message = (await server.Shell.RunAsync($"owalk {command}")).Error.Split('\n')[0];
        var answer = fields is null
            ? await Api.PutAsync($"graphs/bad?filename=g.txt&{query}", "a b 1\nb c -1\n")
            : await Api.PutAsync("jobs/bad", $$"""{"graph": "types", {{fields}}}""");

        Assert.Equal(message, $"owalk: {answer.Refused(400)}");
        (await Api.GetAsync(fields is null ? "graphs/bad" : "jobs/bad")).Refused(404);
    }

    [Fact]
    public async Task Packed_files_and_the_parts_of_a_table_are_read_as_from_a_folder()
    {
        var ran = await server.Shell.RunAsync("""
            mkdir table; printf 'from,to\na,b\n' > table/part-0.csv; printf 'b,c\nc,a\na,c\n' | gzip > table/part-1.csv.gz
            echo alone > more.txt
            owalk pagerank table --vertices more.txt
            """);
        using var form = new MultipartFormDataContent();
        foreach (var (field, file) in new[] { ("vertices", "more.txt"), ("graph", "table/part-0.csv"), ("graph", "table/part-1.csv.gz") })
        {
            form.Add(new ByteArrayContent(server.Shell.Read(file)), field, file);
        }

        Assert.Equal("CSV in 2 files", (await Api.PutAsync("graphs/parts", form)).Is(201)["format"]);
        Assert.Equal(ran.Succeeded().Out, (await Api.CallAsync("POST", "graphs/parts/pagerank", "{}")).Text);
    }

    [Fact]
    public async Task Names_stay_text()
    {
        string[] names = ["a/b", "a%2Fb", "a+b", "a b", "../../etc/passwd", "?#&=", "<img src=x>", "\u202Eé😀"];
        foreach (var (index, name) in names.Index())
        {
            var path = Uri.EscapeDataString(name);
            Assert.Equal(name, (await Api.PutAsync($"graphs/{path}", $"{index} 99\n")).Is(201)["name"]);
            Assert.Equal(name, (await Api.PutAsync($"jobs/{path}", new { graph = name, kind = "sample", length = 1 })).Is(201)["id"]);
            Assert.Contains($"{index} 99\n", (await Api.GetAsync($"jobs/{path}/result")).Text);
        }

        Assert.Contains("control characters", (await Api.PutAsync("graphs/a%0D%0AX:%20y", "a b\n")).Refused(400));
        Assert.Contains("control characters", (await Api.GetAsync("jobs/%EF%BF%BD")).Refused(400));
    }

    [Fact]
    public async Task A_job_is_found_again_cancelled_and_deleted()
    {
        (await Api.PutAsync("graphs/pair", "a b\n")).Is(201);
        Assert.Contains("already", (await Api.PutAsync("graphs/pair", "c d\n")).Refused(400));
        var job = new { graph = "pair", kind = "pagerank", iterations = 100_000, roundDelay = 100 };
        Assert.Equal("power", (await Api.CallAsync("POST", "plan", job)).Is(200)["method"]);
        (await Api.PutAsync("jobs/endless", job)).Is(201);
        (await Api.PutAsync("jobs/endless", job)).Is(200);
        (await Api.PutAsync("jobs/endless", job with { iterations = 5 })).Refused(409);
        Assert.Contains("no graph", (await Api.PutAsync("jobs/other", job with { graph = "none" })).Refused(400));

        // The list is live: this job saves no checkpoint.
        await Api.AwaitAsync("jobs", list => list.Json.EnumerateArray()
            .Any(listed => listed.GetProperty("id").GetString() == "endless" && listed.GetProperty("rounds").GetInt32() > 1));
        var waiting = Api.GetAsync("jobs/endless/result");
        Assert.Equal("cancelled", (await Api.CallAsync("POST", "jobs/endless/cancel")).Is(200)["state"]);
        Assert.Equal("The job 'endless' was cancelled.", (await waiting).Refused(410));

        Assert.Contains("--force", (await Api.CallAsync("DELETE", "graphs/pair")).Refused(400));
        (await Api.CallAsync("DELETE", "jobs/endless")).Is(204);
        (await Api.CallAsync("DELETE", "jobs/endless")).Refused(404);
        (await Api.CallAsync("DELETE", "graphs/pair")).Is(204);
        (await Api.GetAsync("graphs/pair")).Refused(404);
    }

    [Fact]
    public async Task A_result_streams_before_its_job_ends_and_a_failure_breaks_it()
    {
        // So little memory makes many waves, and the delay keeps the later ones from coming.
        var job = new { graph = "types", kind = "sample", length = 3, perVertex = 5000, memory = "8MB", roundDelay = 200 };
        (await Api.PutAsync("jobs/waves", job)).Is(201);
        using var reply = await Api.OpenAsync("jobs/waves/result?format=npy");
        Assert.Equal("running", (await Api.GetAsync("jobs/waves"))["state"]);

        (await Api.CallAsync("POST", "jobs/waves/cancel")).Is(200);
        await Assert.ThrowsAsync<HttpRequestException>(reply.Content.ReadAsByteArrayAsync);
    }

    [Theory]
    [InlineData("text")]
    [InlineData("parquet")]
    public async Task A_download_is_resumed_only_in_the_same_result(string format)
    {
        var (id, job) = ($"jobs/range-{format}", new { graph = "types", kind = "sample", length = 40 });
        var path = $"{id}/result?format={format}";
        (await Api.PutAsync(id, job)).Is(201);
        var whole = await Api.GetAsync(path);
        var (size, same) = (whole.Bytes.Length, ("If-Range", $"{whole.Message.Headers.ETag}"));

        var rest = (await Api.GetAsync(path, ("Range", "bytes=300001-"), same)).Is(206);
        Assert.Equal(whole.Bytes[300_001..], rest.Bytes);
        Assert.Equal($"bytes 300001-{size - 1}/{size}", $"{rest.Message.Content.Headers.ContentRange}");
        Assert.Equal(whole.Bytes[5..10], (await Api.GetAsync(path, ("Range", "bytes=5-9"))).Bytes);
        Assert.Equal(whole.Bytes[^7..], (await Api.GetAsync(path, ("Range", "bytes=-7"))).Bytes);
        var beyond = (await Api.GetAsync(path, ("Range", $"bytes={size}-"))).Is(416);
        Assert.Equal($"bytes */{size}", $"{beyond.Message.Content.Headers.ContentRange}");

        (await Api.CallAsync("DELETE", id)).Is(204);
        (await Api.PutAsync(id, job)).Is(201);
        (await Api.GetAsync(path, ("Range", "bytes=300001-"), same)).Is(200);
    }

    [Fact]
    public async Task Fifty_callers_at_once_each_get_their_own_answers()
    {
        // A walk round a ring has one outcome, and each caller's ring has labels of its own.
        await Task.WhenAll(Enumerable.Range(0, 50).Select(async caller =>
        {
            var (name, size) = ($"ring{caller}", 3 + caller);
            var ring = string.Concat(Enumerable.Range(0, size).Select(at => $"{caller}v{at} {caller}v{(at + 1) % size}\n"));
            var walk = string.Join(' ', Enumerable.Range(0, 101).Select(step => $"{caller}v{step % size}"));
            var options = new Dictionary<string, object> { ["length"] = 100, ["perVertex"] = 1, ["starts"] = new[] { $"{caller}v0" } };
            (await Api.PutAsync($"graphs/{name}", ring)).Is(201);
            Assert.Equal($"{walk}\n", (await Api.CallAsync("POST", $"graphs/{name}/sample", options)).Is(200).Text);
            (options["graph"], options["kind"]) = (name, "sample");
            (await Api.PutAsync($"jobs/{name}", options)).Is(201);
            Assert.Equal($"{walk}\n", (await Api.GetAsync($"jobs/{name}/result")).Is(200).Text);
            (await Api.CallAsync("DELETE", $"graphs/{name}?force=true")).Is(204);
        }));
    }

    [Fact]
    public async Task Every_route_that_the_document_describes_is_served_and_needs_the_token()
    {
        var document = (await Api.GetAsync("/openapi.json", ("Authorization", "none"))).Is(200).Json;
        var routes = document.GetProperty("paths").EnumerateObject().Where(path => path.Name.StartsWith("/v1/", StringComparison.Ordinal))
            .SelectMany(path => path.Value.EnumerateObject(), (path, method) => (Method: method.Name.ToUpperInvariant(), Path: path.Name))
            .ToList();
        Assert.Contains(("POST", "/v1/graphs/{name}/{kind}"), routes);
        string[] wrong = ["", "Bearer", Served.Token, $"Basic {Served.Token}", $"Bearer {Served.Token}x", $"Bearer {Served.Token[..^1]}"];
        foreach (var (method, path) in routes.Append(("GET", "/v1/none")))
        {
            foreach (var header in wrong)
            {
                (await Api.CallAsync(method, path, null, ("Authorization", header))).Refused(401);
            }

            Assert.Equal(path == "/v1/none", (await Api.CallAsync(method, path)).Text.Contains("No route", StringComparison.Ordinal));
        }
    }

    [Theory]
    [InlineData("""{"graph": "types", "kind": "sample", "length": 5, "lenght": 5}""", "no option 'lenght'")]
    [InlineData("""{"graph": "types", "kind": "sample", "length": 5, "length": 6}""", "not usable JSON")]
    [InlineData("""{"graph": "types", "kind": "sample", "length": 5, "starts": "/etc/passwd"}""", "--starts needs a list")]
    [InlineData("""{"graph": "types", "kind": "sample", "length": 5, "starts": [["a", 2]]}""", "--starts needs a list")]
    [InlineData("""{"graph": "types", "kind": "sample", "length": 5, "starts": []}""", "empty")]
    [InlineData("""{"graph": "types", "kind": "sample", "length": 5, "starts": ["\ud800"]}""", "not usable JSON")]
    [InlineData("""{"graph": "types", "kind": "pagerank", "output": "/tmp/x"}""", "no option 'output'")]
    [InlineData("""{"graph": "types", "kind": "pagerank", "top": [[[[[[[[[1]]]]]]]]]}""", "depth")]
    [InlineData("""{"graph": "types", "kind": "walk"}""", "no kind of job 'walk'")]
    [InlineData("""{"kind": "pagerank"}""", "needs a \"graph\"")]
    [InlineData("[]", "JSON object")]
    [InlineData("", "not usable JSON")]
    public async Task A_job_that_is_not_understood_is_refused(string body, string naming) =>
        Assert.Contains(naming, (await Api.PutAsync("jobs/refused", body)).Refused(400));

    [Fact]
    public async Task No_request_names_a_path_on_the_server()
    {
        server.Shell.Write("secret.v", "secret\n");
        server.Shell.Write("secret.e", "secret secret\n");
        Assert.Contains("no parameter 'vertices'", (await Api.PutAsync("graphs/peek?vertices=secret.v", "a b\n")).Refused(400));
        Assert.Contains("empty", (await Api.PutAsync("graphs/peek?filename=secret.e", "")).Refused(400));
        (await Api.PutAsync("graphs/peek?filename=secret.e", "a b\n")).Is(201);
        Assert.DoesNotContain("secret", (await Api.GetAsync("graphs/peek/labels")).Is(200).Text);
    }

    [Fact]
    public async Task A_port_that_is_taken_is_named()
    {
        var ran = await server.Shell.RunAsync($"owalk serve --until-input-ends --port {Api.Http.BaseAddress!.Port}");
        Assert.Equal(2, ran.Status);
        Assert.Contains($"cannot listen on {Api.Http.BaseAddress.Authority}", ran.Error);
    }

    [Fact]
    public async Task Long_lists_and_large_bodies_are_refused()
    {
        var job = new { graph = "types", kind = "sample", length = 1, starts = new int[1_000_001] };
        Assert.Contains("1000000", (await Api.PutAsync("jobs/long", job)).Refused(413));
        var padded = new ByteArrayContent(Encoding.ASCII.GetBytes(JsonSerializer.Serialize(job).PadRight((16 << 20) + 1)));
        Assert.Contains("16MB", (await Api.CallAsync("PUT", "jobs/long", padded, ("Expect", "100-continue"))).Refused(413));
    }
}

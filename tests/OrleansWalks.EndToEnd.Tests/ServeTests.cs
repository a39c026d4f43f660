using System.Net.Sockets;
using System.Text;

namespace OrleansWalks.EndToEnd.Tests;

/// <summary>How <c>owalk serve</c> starts and ends, and the limits that its flags set.</summary>
public sealed class ServeTests : IDisposable
{
    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public async Task A_killed_server_keeps_its_graphs_and_goes_on_with_its_jobs()
    {
        var job = new { graph = "g", kind = "pagerank", iterations = 8, roundDelay = 200 };
        using (var first = await Served.StartAsync(_shell, "--store kept"))
        {
            (await first.PutAsync("graphs/g", "a b\nb c\nc a\na c\n")).Is(201);
            (await first.PutAsync("jobs/slow", job)).Is(201);
            await first.AwaitAsync("jobs/slow", status => status["state"] == "running");
        }

        // Nobody asks the second server for the job: the command only reads the folder.
        using var second = await Served.StartAsync(_shell, "--store kept");
        var ran = await _shell.RunAsync("owalk jobs result slow --store kept");
        Assert.Equal(ran.Succeeded().Out, (await second.CallAsync("POST", "graphs/g/pagerank", """{"iterations": 8}""")).Text);
        Assert.Equal(1, (await second.GetAsync("jobs/slow/report")).Json.GetProperty("recoveries").GetInt32());
    }

    [Fact]
    public async Task Uploads_that_are_too_large_too_many_or_cut_short_leave_nothing()
    {
        using var api = await Served.StartAsync(_shell, "--max-upload 64KB --max-transfers 1");
        var large = string.Concat(Enumerable.Repeat("1 2\n", 20_000));
        Assert.Contains("64KB", (await api.CallAsync("PUT", "graphs/g", large, ("Expect", "100-continue"))).Refused(413));
        (await api.CallAsync("PUT", "graphs/g", large, ("Transfer-Encoding", "chunked"))).Refused(413);

        using (var stalled = new TcpClient("127.0.0.1", api.Http.BaseAddress!.Port))
        {
            var head = $"PUT /v1/graphs/g HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {Served.Token}\r\nContent-Length: 60000\r\n";
            await stalled.GetStream().WriteAsync(Encoding.ASCII.GetBytes($"{head}Expect: 100-continue\r\n\r\n"));

            // "100 Continue" comes once the upload has its turn.
            await stalled.GetStream().ReadExactlyAsync(new byte[25]);
            await stalled.GetStream().WriteAsync(Encoding.ASCII.GetBytes(large[..40_000]));
            var busy = await api.GetAsync("graphs/g/labels");
            Assert.Contains("busy", busy.Refused(429));
            Assert.NotNull(busy.Message.Headers.RetryAfter);
            (await api.GetAsync("jobs")).Is(200);
        }

        await api.AwaitAsync("graphs/g/labels", answer => answer.Status != 429);
        Assert.Equal("[]", (await api.GetAsync("graphs")).Text);
        (await api.PutAsync("graphs/g%E2%80%AE", "a b\n")).Is(201);
        (await api.GetAsync("graphs")).Is(200);
        api.Kill();
        Assert.Contains("owalk: PUT /v1/graphs/g%E2%80%AE: 201\n", await api.Log);
        Assert.DoesNotContain(Served.Token, await api.Log);
    }

    [Fact]
    public async Task It_draws_a_token_serves_https_with_the_latest_certificate_and_ends_with_its_input()
    {
        var ran = await _shell.RunAsync("""
            for name in old new; do
                openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=$name -addext subjectAltName=IP:127.0.0.1 \
                    -keyout $name.key -out $name.pem 2> /dev/null
            done
            cp old.pem cert.pem; cp old.key key.pem
            mkfifo input
            OWALK_TOKEN= owalk serve --port 0 --https-cert cert.pem --https-key key.pem --until-input-ends < input > url 2> log &
            exec 3> input
            until grep -qs 'token is' log; do kill -0 $!; sleep 0.1; done
            ask() { curl -sS --noproxy '*' --cacert $1 --oauth2-bearer "$(sed -n 's/.*token is //p' log)" "$(cat url)/v1/graphs"; }
            ask old.pem
            cp new.pem cert.pem; ask old.pem
            cp new.key key.pem; ask new.pem
            exec 3>&-
            wait $!
            """);

        Assert.Equal("[][][]", ran.Succeeded().Out);
        Assert.StartsWith("https://127.0.0.1:", Encoding.ASCII.GetString(_shell.Read("url")));
    }

    /// <summary>Each is refused before anything is bound. The first address is one that no machine has.</summary>
    [Theory]
    [InlineData("owalk serve --address 192.0.2.1", "--trusted-network")]
    [InlineData("OWALK_TOKEN=short owalk serve", "16 to 512")]
    [InlineData("owalk serve --token-file none", "--token-file")]
    [InlineData("owalk serve --https-cert none", "both")]
    [InlineData("owalk serve --port 70000", "--port")]
    public async Task A_server_that_would_be_open_or_unusable_does_not_start(string command, string naming)
    {
        var ran = await _shell.RunAsync($"{command} --until-input-ends");
        Assert.Equal(2, ran.Status);
        Assert.Contains(naming, ran.Error);
    }
}

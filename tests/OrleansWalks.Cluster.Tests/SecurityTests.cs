using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Connections.Security;
using OrleansWalks.Client;
using OrleansWalks.Contracts;
using OrleansWalks.Grains.Graphs;
using OrleansWalks.Grains.Ranges;

namespace OrleansWalks.Cluster.Tests;

public sealed class SecurityTests(ProcessCluster cluster) : IClassFixture<ProcessCluster>
{
    [Fact]
    public async Task Under_mutual_tls_only_the_authoritys_clients_get_in_and_only_to_the_open_grains()
    {
        using Authority ours = new(), theirs = new();
        var flags = ours.SiloFlags();
        await cluster.GrowToAsync(2, flags);
        WalksClientOptions OptionsOf(Authority issuer, Authority trusted)
        {
            var options = cluster.ClientOptions();
            ((options.TlsCertificate, options.TlsKey), options.TlsAuthority) = (issuer.Issue(Graphs.NewName()), trusted.Path);
            return options;
        }

        await using var connection = new Connection(OptionsOf(ours, ours));
        var client = new WalksClient(connection);
        await client.ImportAsync(Graphs.Web);
        await Case.All["stepping"].VerifyAsync(client);
        Func<IGrainFactory, Task>[] closed =
        [
            grains => grains.GetGrain<IRangeGrain>("any/0").CloseAsync(),
            grains => grains.GetGrain<IGraphBuilder>(Keys.Graph(Graphs.Web)).CommitAsync(null!),
        ];
        await Assert.AllAsync(closed, call => Assert.ThrowsAsync<InvalidInputException>(() => connection.CallAsync(call, default)));

        await Task.WhenAll(new[] { cluster.ClientOptions(), OptionsOf(theirs, ours), OptionsOf(ours, theirs) }.Select(async options =>
        {
            options.ConnectTimeout = TimeSpan.FromSeconds(3);
            await using var refused = new WalksClient(options);
            var error = await Assert.ThrowsAsync<JobFailedException>(() => refused.ListGraphsAsync());
            Assert.DoesNotContain(cluster.Azurite.AccountKey, error.Message);
        }));
        using var anonymous = AnonymousTlsClient();
        await Assert.ThrowsAnyAsync<OrleansException>(() => anonymous.StartAsync());
        Assert.Single(await client.ListGraphsAsync());

        // Only a silo's certificate opens the silos' own port.
        var silo = cluster.Running.First();
        var first = await GreetedByAsync(silo.GatewayPort, ours.Issue("client", Authority.Client));
        Assert.NotNull(first);
        Assert.Null(await GreetedByAsync(silo.SiloPort, ours.Issue("client", Authority.Client)));
        Assert.Null(await GreetedByAsync(silo.SiloPort, ours.Issue("unmarked")));
        Assert.Equal(first, await GreetedByAsync(silo.SiloPort, ours.Issue("peer", Authority.Server, Authority.Client)));

        // Both the authority and the silos' certificate are replaced under the running silos. The two authorities have one name.
        var (certificate, key) = theirs.Issue("silo", Authority.Server, Authority.Client);
        await File.AppendAllTextAsync(ours.Path, $"\n{await File.ReadAllTextAsync(theirs.Path)}");
        File.Copy(certificate, flags[1], overwrite: true);
        Assert.Equal(first, await GreetedByAsync(silo.GatewayPort, ours.Issue("client", Authority.Client)));
        File.Copy(key, flags[3], overwrite: true);
        await using var renewed = new WalksClient(OptionsOf(theirs, theirs));
        Assert.Single(await renewed.ListGraphsAsync());
    }

    /// <summary>The hash of the certificate that a silo shows, or null if it hangs up before its greeting.</summary>
    private static async Task<string?> GreetedByAsync(int port, (string Certificate, string Key) files)
    {
        using var certificate = X509Certificate2.CreateFromPemFile(files.Certificate, files.Key);
        using var socket = new TcpClient();
        await socket.ConnectAsync(IPAddress.Loopback, port);
        await using var tls =
            new SslStream(socket.GetStream(), false, (_, shown, _, _) => shown is not null, (_, _, _, _, _) => certificate);
        try
        {
            await tls.AuthenticateAsClientAsync(nameof(OrleansWalks));
            return await tls.ReadAsync(new byte[1]) > 0 ? tls.RemoteCertificate!.GetCertHashString() : null;
        }
        catch (Exception error) when (error is IOException or System.Security.Authentication.AuthenticationException)
        {
            return null;
        }
    }

    /// <summary>The library cannot be set up to speak TLS without a certificate, but plain Orleans can.</summary>
    private IHost AnonymousTlsClient()
    {
        var host = Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings());
        host.Services.AddSingleton<IHostLifetime, Grains.Hosting.GuestLifetime>().AddWalksSerialization();
        host.UseOrleansClient(client => client
            .Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = "orleanswalks")
            .UseAzureStorageClustering(options => options.TableServiceClient = new(cluster.Azurite.ConnectionString))
            .UseConnectionRetryFilter((_, _) => Task.FromResult(false))
            .UseTls(tls =>
            {
                tls.AllowAnyRemoteCertificate();
                tls.ClientCertificateMode = RemoteCertificateMode.NoCertificate;
                tls.OnAuthenticateAsClient = (_, options) => options.TargetHost = nameof(OrleansWalks);
            }));
        return host.Build();
    }
}

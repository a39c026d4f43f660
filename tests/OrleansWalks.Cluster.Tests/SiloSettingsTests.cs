using System.Net;
using Microsoft.Extensions.Configuration;
using OrleansWalks.Silo;

namespace OrleansWalks.Cluster.Tests;

/// <summary>Settings are only read here: nothing is bound or contacted.</summary>
public sealed class SiloSettingsTests
{
    private const string Storage = "AccountName=none;AccountKey=c2VjcmV0;TableEndpoint=http://127.0.0.1:1/none";
    private const string Elsewhere = "192.0.2.1";

    [Fact]
    public void Off_loopback_a_silo_needs_mutual_tls_or_a_trusted_network()
    {
        using var authority = new Authority();
        Assert.True(IPAddress.IsLoopback(Read().Address));
        Assert.Contains("mutual TLS", Assert.Throws<InvalidInputException>(() => Read("--address", Elsewhere)).Message);
        Assert.Throws<InvalidInputException>(() => Read("--address", Elsewhere, "--trusted-network", "false"));
        Assert.Throws<InvalidInputException>(() => Read(["--address", Elsewhere, .. authority.SiloFlags()[..4]]));
        Assert.Null(Read("--trusted-network", "--address", Elsewhere).Tls);
        Assert.NotNull(Read(["--address", Elsewhere, .. authority.SiloFlags()]).Tls);

        var (certificate, key) = authority.Issue("client", Authority.Client);
        string[] asClient = ["--tls-cert", certificate, "--tls-key", key, "--tls-ca", authority.Path];
        Assert.Contains("serverAuth", Assert.Throws<InvalidInputException>(() => Read(asClient)).Message);
    }

    [Fact]
    public void The_api_needs_a_token_and_off_loopback_has_tls_and_takes_tunnels()
    {
        using var authority = new Authority();
        using var scratch = new Scratch();
        string[] api = ["--api-port", "8000", "--token-file", scratch.Write("token", "0123456789abcdef\n")];
        Assert.Null(Read().Api);
        Assert.Contains("16 to 512", Assert.Throws<InvalidInputException>(() => Read([.. api[..3], scratch.Write("weak", "abc")])).Message);
        Assert.True(Read(api).Api is { Tls: null, TakesTunnels: false });
        Assert.True(Read([.. api, "--address", Elsewhere, .. authority.SiloFlags()]).Api is { Tls: not null, TakesTunnels: true });
    }

    [Theory]
    [InlineData("--adress", "127.0.0.1"), InlineData("--silo-port", "0"), InlineData("--memory", "much"), InlineData("--address", "any")]
    [InlineData("--tls-cert"), InlineData("--memory", "--threads", "1"), InlineData("--memory", "1PB")]
    public void A_flag_that_cannot_be_used_is_named(params string[] flags) =>
        Assert.Contains(flags[0], Assert.Throws<InvalidInputException>(() => Read(flags)).Message);

    private static SiloSettings Read(params string[] flags)
    {
        using var configuration = new ConfigurationManager();
        SiloSettings.AddFlags(configuration, ["--storage", Storage, .. flags]);
        return SiloSettings.Read(configuration);
    }
}

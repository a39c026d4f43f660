using OrleansWalks.Server.Http;

namespace OrleansWalks.Server.Routes;

internal sealed record SiloView(string Address, string Status);

internal static class SiloRoutes
{
    public static Route List(WalksClient client) => new("GET", "/v1/silos", "List the silos.", async call =>
    {
        var hosts = await client.Connection.CallAsync(grains => grains.GetGrain<IManagementGrain>(0).GetHosts(true), call.Aborted);
        await call.ReplyAsync(hosts.Select(host => new SiloView($"{host.Key.Endpoint}", $"{host.Value}".ToLowerInvariant())));
    })
    { Replies = [new(200, "The silos that are running.", Payload.Silos)] };
}

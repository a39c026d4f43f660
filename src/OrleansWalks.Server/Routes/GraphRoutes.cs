using System.Threading.Channels;
using Microsoft.AspNetCore.Http;
using OrleansWalks.Client;
using OrleansWalks.Contracts;
using OrleansWalks.Formats;
using OrleansWalks.Formats.Options;
using OrleansWalks.Server.Http;
using OrleansWalks.Server.Requests;

namespace OrleansWalks.Server.Routes;

internal sealed class GraphRoutes(WalksClient client)
{
    private const string One = "/v1/graphs/{name}";

    private static readonly Parameter Force = new("force", ValueRule.Switch, "Delete its jobs and their results too.");

    /// <summary>Holds an item for each import that is reading.</summary>
    private readonly Channel<bool> _imports = Channel.CreateBounded<bool>(ApiOptions.Imports);

    public static Reply Missing { get; } = new(404, "There is no such graph.", Payload.Problem);

    public IEnumerable<Route> All =>
    [
        new("GET", "/v1/graphs", "List the graphs.", async call => await call.ReplyAsync(await client.ListGraphsAsync(call.Aborted)))
        {
            Replies = [new(200, "The graphs, by name.", Payload.Graphs)],
        },
        new("PUT", One, "Import the body as a graph.", ImportAsync)
        {
            Query = GraphQuery.All,
            Takes = Payload.GraphFile,
            Replies = [new(201, "The graph as it was read.", Payload.Graph)],
            IsTransfer = true,
        },
        new("GET", One, "Describe a graph.", async call => await call.ReplyAsync((await FindAsync(client, call)).Info))
        {
            Replies = [new(200, "The graph.", Payload.Graph), Missing],
        },
        new("DELETE", One, "Delete a graph.", DeleteAsync)
        {
            Query = [Force],
            Replies = [new(204, "It is deleted."), Missing],
        },
    ];

    public static async Task<GraphView> FindAsync(WalksClient client, Call call)
    {
        var key = Keys.Graph(call.Name("name"));
        return await client.Connection.CallAsync(grains => grains.GetGrain<IGraphGrain>(key).DescribeAsync(), call.Aborted)
            ?? throw RefusalException.NoGraph(call.Name("name"));
    }

    private async Task ImportAsync(Call call)
    {
        var (settings, fileName) = GraphQuery.Read(call);
        var importer = new Importer(client.Connection, call.Name("name"), settings.Import, null);
        Task<GraphInfo> ReadAsync(SentFiles files) => importer.ImportAsync(fileName, settings.File, call.Aborted, files);
        await _imports.Writer.WriteAsync(true, call.Aborted);
        try
        {
            var graph = GraphForm.BoundaryOf(call.Context.Request) is { } boundary
                ? await FromFormAsync(call, boundary, ReadAsync)
                : await FromBodyAsync(call, fileName, ReadAsync);
            await call.ReplyAsync(graph, StatusCodes.Status201Created);
        }
        finally
        {
            _imports.Reader.TryRead(out _);
        }
    }

    private static async Task<GraphInfo> FromFormAsync(Call call, string boundary, Func<SentFiles, Task<GraphInfo>> read)
    {
        using var form = new GraphForm();
        return await read(await form.ReadAsync(call, boundary));
    }

    private static async Task<GraphInfo> FromBodyAsync(Call call, string fileName, Func<SentFiles, Task<GraphInfo>> read)
    {
        await using var body = new RequestStream(call.Context);
        try
        {
            return await read(new SentFiles([(fileName, body)]));
        }
        catch when (body.Failure is { } failure)
        {
            throw failure;
        }
    }

    private async Task DeleteAsync(Call call)
    {
        var name = call.Name("name");
        if (!await client.DeleteGraphAsync(name, call[Force] is true, call.Aborted))
        {
            throw RefusalException.NoGraph(name);
        }

        call.ReplyEmpty();
    }
}

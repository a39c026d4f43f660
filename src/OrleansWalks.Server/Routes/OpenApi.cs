using System.Reflection;
using System.Text.Json.Nodes;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Formats.Options;
using OrleansWalks.Server.Http;

namespace OrleansWalks.Server.Routes;

/// <summary>The OpenAPI 3.1 document. It is made from the routes that are served and the kinds of job, so it cannot fall behind.</summary>
internal static class OpenApi
{
    private static readonly Reply[] AnyRoute =
    [
        new(400, "A name, option or file cannot be used.", Payload.Problem),
        new(401, "The token is missing or wrong.", Payload.Problem),
        new(413, "The body or a list in it is too large.", Payload.Problem),
        new(429, "Too many requests are in flight.", Payload.Problem),
        new(500, "Stored state is damaged, or the server has failed.", Payload.Problem),
        new(503, "The silos or their storage do not answer.", Payload.Problem),
    ];

    /// <summary>The release, without its commit.</summary>
    public static string Version { get; } =
        typeof(OpenApi).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('+')[0];

    /// <summary>The route of the document. It describes what <paramref name="routes"/> holds when it is asked for.</summary>
    public static Route Describing(IReadOnlyList<Route> routes) =>
        new("GET", "/openapi.json", "Describe all routes.", call => call.ReplyAsync(Document(routes)))
        {
            Replies = [new(200, "This document.", Payload.Document)],
            IsOpen = true,
        };

    private static JsonObject Document(IReadOnlyList<Route> routes) => new()
    {
        ["openapi"] = "3.1.0",
        ["info"] = new JsonObject { ["title"] = "OrleansWalks", ["version"] = Version },
        ["security"] = new JsonArray(new JsonObject { ["token"] = new JsonArray() }),
        ["paths"] = Schemas.Object(routes.GroupBy(route => route.Pattern).Select(path =>
            (path.Key, Schemas.Object(path.Select(route => (route.Method.ToLowerInvariant(), Operation(route))))))),
        ["components"] = new JsonObject
        {
            ["securitySchemes"] = new JsonObject { ["token"] = new JsonObject { ["type"] = "http", ["scheme"] = "bearer" } },
            ["schemas"] = Schemas.All(),
        },
    };

    private static JsonObject Operation(Route route)
    {
        var names = route.Pattern.Split('/').Where(part => part.StartsWith('{')).Select(part => part[1..^1]);
        var kinds = ValueRule.Choice([.. JobKinds.All.Select(kind => (kind.Name, kind))]);
        var operation = new JsonObject
        {
            ["summary"] = route.Summary,
            ["parameters"] = new JsonArray(
            [
                .. names.Select(name => Describe(new Parameter(name, name == "kind" ? kinds : ValueRule.Text, "Percent-encoded."), "path")),
                .. route.Query.Select(parameter => Describe(parameter, "query")),
            ]),
            ["responses"] = Schemas.Object(route.Replies.Concat(route.IsOpen ? [] : AnyRoute).Select(reply =>
                ($"{reply.Status}", new JsonObject { ["description"] = reply.Meaning, ["content"] = Schemas.Content(reply.Gives) }))),
        };
        if (route.Takes != Payload.None)
        {
            operation["requestBody"] = new JsonObject { ["required"] = true, ["content"] = Schemas.Content(route.Takes) };
        }

        if (route.IsOpen)
        {
            operation["security"] = new JsonArray();
        }

        return operation;
    }

    private static JsonObject Describe(Parameter parameter, string place) => new()
    {
        ["name"] = parameter.Name,
        ["in"] = place,
        ["required"] = place == "path",
        ["description"] = parameter.Help,
        ["schema"] = Schemas.Of(parameter.Rule),
    };
}

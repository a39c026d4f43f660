using OrleansWalks.Formats.Options;

namespace OrleansWalks.Server.Http;

/// <summary>One route, as it is both served and described.</summary>
internal sealed record Route(string Method, string Pattern, string Summary, Func<Call, Task> Handle)
{
    /// <summary>Any other parameter is refused.</summary>
    public IReadOnlyList<Parameter> Query { get; init; } = [];

    public Payload Takes { get; init; }

    /// <summary>Its replies, beside the problems that any route may have.</summary>
    public IReadOnlyList<Reply> Replies { get; init; } = [];

    /// <summary>Whether it streams a graph or a result.</summary>
    public bool IsTransfer { get; init; }

    /// <summary>Whether it needs no token. Such a route tells nothing of graphs or jobs.</summary>
    public bool IsOpen { get; init; }
}

internal sealed record Parameter(string Name, ValueRule Rule, string Help);

internal sealed record Reply(int Status, string Meaning, Payload Gives = Payload.None);

/// <summary>What a body holds.</summary>
internal enum Payload
{
    None,
    Problem,
    GraphFile,
    Graph,
    Graphs,
    JobRequest,
    JobOptions,
    Job,
    Jobs,
    Plan,
    Silos,
    Result,
    Text,
    Page,
    Report,
    Document,
}

using System.Text.Json.Nodes;
using System.Text.Json.Schema;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Formats.Options;
using OrleansWalks.Server.Http;

namespace OrleansWalks.Server.Routes;

/// <summary>The JSON schemas of what the API takes and gives.</summary>
internal static class Schemas
{
    private const string Json = "application/json";

    public static JsonObject Object(IEnumerable<(string Name, JsonObject Value)> members) =>
        new(members.Select(member => KeyValuePair.Create(member.Name, (JsonNode?)member.Value)));

    public static JsonObject All() => Object(
    [
        ("Problem", Exported<Problem>()),
        ("Graph", Exported<GraphInfo>()),
        ("Job", Job()),
        ("Plan", Exported<JobPlan>()),
        ("Silo", Exported<SiloInfo>()),
        .. JobKinds.All.Select(kind => (kind.Name, Request(kind, isWhole: true))),
        .. JobKinds.All.Select(kind => ($"{kind.Name}Options", Request(kind, isWhole: false))),
    ]);

    /// <summary>The media types of a body, each with its schema.</summary>
    public static JsonObject Content(Payload payload) => payload switch
    {
        Payload.None => [],
        Payload.Problem => Media(Problem.MediaType, Ref("Problem")),
        Payload.Graph or Payload.Job or Payload.Plan => Media(Json, Ref($"{payload}")),
        Payload.Graphs or Payload.Jobs or Payload.Silos => Media(Json, ListOf(Ref($"{payload}"[..^1]))),
        Payload.JobRequest => Media(Json, new JsonObject { ["oneOf"] = new JsonArray([.. JobKinds.All.Select(kind => Ref(kind.Name))]) }),
        Payload.JobOptions =>
            Media(Json, new JsonObject { ["anyOf"] = new JsonArray([.. JobKinds.All.Select(kind => Ref($"{kind.Name}Options"))]) }),
        Payload.GraphFile => new JsonObject
        {
            ["application/octet-stream"] = new JsonObject(),
            ["multipart/form-data"] = new JsonObject
            {
                ["schema"] = Record([("graph", ListOf(File())), ("vertices", File())], ["graph"]),
            },
        },
        Payload.Result => Unstructured(
            "text/plain", "text/tab-separated-values", "text/csv", "application/octet-stream", "application/vnd.apache.parquet"),
        Payload.Report => Unstructured(Json, "text/html"),
        Payload.Text => Unstructured("text/plain"),
        Payload.Page => Unstructured("text/html"),
        _ => Unstructured(Json),
    };

    public static JsonObject Of(ValueRule rule)
    {
        var schema = Typed(rule.JsonType);
        if (rule.Words.Count > 0)
        {
            schema["enum"] = new JsonArray([.. rule.Words.Select(word => JsonValue.Create(word))]);
        }

        if (JobSettings.IsList(rule))
        {
            var pair = new JsonObject { ["type"] = "array", ["prefixItems"] = new JsonArray(Typed("string"), Typed("number")) };
            schema["maxItems"] = ApiOptions.ListEntries;
            schema["items"] = rule == JobSettings.Vertices ? Typed("string") : new() { ["anyOf"] = new JsonArray(Typed("string"), pair) };
        }

        return rule == JobSettings.Types ? TypesOfVertices()
            : rule == JobSettings.Names ? new JsonObject { ["anyOf"] = new JsonArray(schema, ListOf(Typed("string"))) }
            : schema;
    }

    private static JsonObject TypesOfVertices() => new()
    {
        ["anyOf"] = new JsonArray(
            new JsonObject { ["type"] = "object", ["additionalProperties"] = Typed("string") },
            ListOf(new JsonObject { ["type"] = "array", ["prefixItems"] = new JsonArray(Typed("string"), Typed("string")) })),
    };

    private static JsonObject Request(JobKind kind, bool isWhole)
    {
        var settings = JobSettings.Of(kind).ToList();
        (string Name, JsonObject Value)[] named =
            isWhole ? [("graph", Typed("string")), ("kind", new JsonObject { ["const"] = kind.Name })] : [];
        var schema = Record(
            [
                .. named,
                .. settings.Select(setting => (Call.FieldOf(setting.Name), Described(Of(setting.Rule), setting.Help))),
            ],
            [.. named.Select(field => field.Name), .. settings.Where(setting => setting.IsRequired).Select(one => Call.FieldOf(one.Name))]);
        return Described(schema, kind.Description);
    }

    private static JsonObject Job()
    {
        static JsonObject Optional(string type, string help) => Described(new JsonObject { ["type"] = new JsonArray(type, "null") }, help);
        var job = Exported<JobStatus>();
        var fields = job["properties"]!;
        fields["state"] = Of(ValueRule.Choice(
            [.. Enum.GetValues<JobState>().Except([JobState.Preparing]).Select(state => ($"{state}".ToLowerInvariant(), state))]));
        fields["kind"] = Optional("string", "The kind of job. A list leaves it out.");
        fields["form"] = Optional("string", "The result's form: walks, table or text. A list leaves it out.");
        fields["report"] = Optional("object", "The command's JSON report, once the job is complete. A list leaves it out.");
        return job;
    }

    private static JsonObject Exported<T>() =>
        Call.Json.GetJsonSchemaAsNode(typeof(T), new JsonSchemaExporterOptions { TreatNullObliviousAsNonNullable = true }).AsObject();

    private static JsonObject Record((string Name, JsonObject Value)[] fields, string[] required) => new()
    {
        ["type"] = "object",
        ["properties"] = Object(fields),
        ["required"] = new JsonArray([.. required.Select(name => JsonValue.Create(name))]),
        ["additionalProperties"] = false,
    };

    private static JsonObject Described(JsonObject schema, string help)
    {
        schema["description"] = help;
        return schema;
    }

    private static JsonObject Typed(string type) => new() { ["type"] = type };

    private static JsonObject File() => new() { ["type"] = "string", ["contentMediaType"] = "application/octet-stream" };

    private static JsonObject Ref(string name) => new() { ["$ref"] = $"#/components/schemas/{name}" };

    private static JsonObject ListOf(JsonNode item) => new() { ["type"] = "array", ["items"] = item };

    private static JsonObject Media(string type, JsonNode schema) => new() { [type] = new JsonObject { ["schema"] = schema } };

    private static JsonObject Unstructured(params string[] types) => Object(types.Select(type => (type, new JsonObject())));
}

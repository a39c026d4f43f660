using System.Text.Json;
using OrleansWalks.Client;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Formats;
using OrleansWalks.Formats.Options;
using OrleansWalks.Server.Http;

namespace OrleansWalks.Server.Requests;

/// <summary>Reads a job from JSON. The fields are the options that its kind declares, so a new kind or option needs nothing here.</summary>
internal static class JobBody
{
    private static readonly JsonDocumentOptions Strict = new() { MaxDepth = ApiOptions.JsonDepth, AllowDuplicateProperties = false };

    /// <summary>The body names the graph and the kind, unless the route does.</summary>
    public static async Task<(string Graph, JobRequest Request)> ReadAsync(Call call, string? graph = null, string? kind = null)
    {
        try
        {
            using var body = await JsonDocument.ParseAsync(call.Context.Request.Body, Strict, call.Aborted);
            var fields = body.RootElement.ValueKind == JsonValueKind.Object
                ? body.RootElement.EnumerateObject().ToDictionary(field => field.Name, field => field.Value)
                : throw new InvalidInputException("The body must be a JSON object.");
            string Take(string name) => fields.Remove(name, out var value) && value.ValueKind == JsonValueKind.String
                ? value.GetString()!
                : throw new InvalidInputException($"The job needs a \"{name}\", as text.");
            graph ??= Take("graph");
            var request = RequestOf(KindNamed(kind ?? Take("kind")), fields);

            // This makes every check that needs no graph.
            VertexList.Split(graph, request, live: false);
            return (graph, request);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // Text that is not Unicode is found only when it is read.
            throw new InvalidInputException($"The body is not usable JSON: {error.Message}");
        }
    }

    private static JobKind KindNamed(string name) => JobKinds.All.FirstOrDefault(kind => kind.Name == name)
        ?? throw new InvalidInputException(
            $"There is no kind of job {LabelText.Quote(name)}. It is one of {string.Join(", ", JobKinds.All.Select(kind => kind.Name))}.");

    private static JobRequest RequestOf(JobKind kind, Dictionary<string, JsonElement> fields)
    {
        var settings = JobSettings.Of(kind).ToList();
        var known = settings.Select(setting => Call.FieldOf(setting.Name)).ToList();
        if (fields.Keys.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new InvalidInputException($"{kind.Name} has no option {LabelText.Quote(unknown)}. It has {string.Join(", ", known)}.");
        }

        var given = new List<(Setting<JobRequest>, object)>();
        foreach (var (setting, field) in settings.Zip(known))
        {
            var value = fields.TryGetValue(field, out var json) && json.ValueKind != JsonValueKind.Null ? ValueOf(setting, json) : null;
            if (value is not (null or false))
            {
                given.Add((setting, value));
            }
            else if (setting.IsRequired)
            {
                throw new InvalidInputException($"Option '--{setting.Name}' is required.");
            }
        }

        return given.ApplyTo(kind.Blank);
    }

    private static object ValueOf(Setting<JobRequest> setting, JsonElement json)
    {
        if (JobSettings.IsList(setting.Rule))
        {
            return json.ValueKind != JsonValueKind.Array ? throw Refusal(setting, json)
                : json.GetArrayLength() > ApiOptions.ListEntries
                    ? throw RefusalException.TooLarge($"--{setting.Name} may list {ApiOptions.ListEntries} vertices at most.")
                : json.EnumerateArray().Select(entry => EntryOf(setting, entry)).ToList();
        }

        if (setting.Rule == JobSettings.Types && json.ValueKind is JsonValueKind.Object or JsonValueKind.Array)
        {
            return (json.ValueKind == JsonValueKind.Array ? json.GetArrayLength() : json.GetPropertyCount()) > ApiOptions.ListEntries
                ? throw RefusalException.TooLarge($"--{setting.Name} may list {ApiOptions.ListEntries} vertices at most.")
                : TypesField.Read(json, word => IsLabel(word) ? TextOf(word) : null, entry => Refusal(setting, entry));
        }

        if (setting.Rule == JobSettings.Names && json.ValueKind == JsonValueKind.Array && json.EnumerateArray().All(IsLabel))
        {
            return json.EnumerateArray().Select(TextOf).ToList();
        }

        return (json.ValueKind is JsonValueKind.Object or JsonValueKind.Array ? null : setting.Rule.Parse(TextOf(json)))
            ?? throw Refusal(setting, json);
    }

    private static VertexScore EntryOf(Setting<JobRequest> setting, JsonElement entry) =>
        IsLabel(entry) ? new VertexScore(TextOf(entry), 1)
        : setting.Rule == JobSettings.WeightedVertices && entry.ValueKind == JsonValueKind.Array && entry.GetArrayLength() == 2
            && IsLabel(entry[0]) && entry[1].ValueKind == JsonValueKind.Number && entry[1].TryGetDouble(out var weight)
            ? new VertexScore(TextOf(entry[0]), weight)
        : throw Refusal(setting, entry);

    /// <summary>A number stands for the label that is spelled as it is.</summary>
    private static bool IsLabel(JsonElement json) => json.ValueKind is JsonValueKind.String or JsonValueKind.Number;

    private static string TextOf(JsonElement json) => json.ValueKind == JsonValueKind.String ? json.GetString()! : json.GetRawText();

    private static InvalidInputException Refusal(Setting<JobRequest> setting, JsonElement json) =>
        new(setting.Rule.Refusal($"--{setting.Name}", LabelText.Quote(TextOf(json))[1..^1]));
}

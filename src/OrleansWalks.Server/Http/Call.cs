using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Http;
using OrleansWalks.Formats;

namespace OrleansWalks.Server.Http;

/// <summary>One request to a route, with its query checked.</summary>
internal sealed class Call
{
    private readonly Dictionary<string, object> _query = [];

    public Call(HttpContext context, Route route)
    {
        (Context, Aborted) = (context, context.RequestAborted);
        foreach (var (name, values) in context.Request.Query)
        {
            var rule = route.Query.FirstOrDefault(parameter => parameter.Name == name)?.Rule
                ?? throw new InvalidInputException($"This route has no parameter {LabelText.Quote(name)}. See /openapi.json.");
            var text = values is [{ } only] ? only : throw new InvalidInputException($"'{name}' is given more than once.");
            _query[name] = rule.Parse(text) ?? throw new InvalidInputException(rule.Refusal(FlagOf(name), text));
        }
    }

    public static JsonSerializerOptions Json { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
    };

    public HttpContext Context { get; }

    public CancellationToken Aborted { get; }

    /// <summary>The API's name for one of the command's options.</summary>
    public static string FieldOf(string option) =>
        string.Concat(option.Split('-').Select((word, index) => index == 0 ? word : char.ToUpperInvariant(word[0]) + word[1..]));

    /// <summary>A name in the path. Routing sees the path as it was sent, so each escape is undone exactly once, here.</summary>
    public string Name(string key)
    {
        var name = WebUtility.UrlDecode(((string)Context.Request.RouteValues[key]!).Replace("+", "%2B", StringComparison.Ordinal));
        return name is "." or ".." ? throw new InvalidInputException($"'{name}' cannot be a name in a URL. Choose another.") : name;
    }

    /// <summary>Null if the parameter is not given.</summary>
    public object? this[Parameter parameter] => _query.GetValueOrDefault(parameter.Name);

    public Task ReplyAsync<T>(T body, int status = StatusCodes.Status200OK)
    {
        Context.Response.StatusCode = status;
        return Context.Response.WriteAsJsonAsync(body, Json, Aborted);
    }

    public void ReplyEmpty() => Context.Response.StatusCode = StatusCodes.Status204NoContent;

    private static string FlagOf(string field) => $"--{JsonNamingPolicy.KebabCaseLower.ConvertName(field)}";
}

using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Serialization;
using OrleansWalks.Core.Catalogue;

namespace OrleansWalks.Contracts;

/// <summary>
/// The algorithms' types know nothing of Orleans, so they cross between processes as JSON, inside immutable messages.
/// They are small; bulk data travels as packed bytes. Within a process, nothing is serialized or copied.
/// </summary>
internal static class Wire
{
    public static JsonSerializerOptions Json { get; } = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { NameKinds } },
    };

    public static IServiceCollection AddWalksSerialization(this IServiceCollection services) => services
        .AddSerializer(serializer => serializer.AddJsonSerializer(
            type => type.Assembly == typeof(JobRequest).Assembly && !type.IsArray && !typeof(Exception).IsAssignableFrom(type), Json))
        .Configure<ExceptionSerializationOptions>(options => options.SupportedNamespacePrefixes.Add(nameof(OrleansWalks)));

    /// <summary>A request carries the name of its kind.</summary>
    private static void NameKinds(JsonTypeInfo type)
    {
        if (type.Type == typeof(JobRequest) && type.PolymorphismOptions?.DerivedTypes is { } derived)
        {
            derived.Clear();
            JobKinds.All.ToList().ForEach(kind => derived.Add(new JsonDerivedType(kind.Blank.GetType(), kind.Name)));
        }
    }
}

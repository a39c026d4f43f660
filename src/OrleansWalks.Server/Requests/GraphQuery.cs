using OrleansWalks.Formats.Options;
using OrleansWalks.Server.Http;

namespace OrleansWalks.Server.Requests;

/// <summary>The parameters of an import: the command's options, but for the one that names a path.</summary>
internal static class GraphQuery
{
    private static readonly List<(Setting<GraphSettings> Setting, Parameter Parameter)> Options =
    [
        .. GraphSettings.All.Where(setting => setting != GraphSettings.Vertices)
            .Select(setting => (setting, new Parameter(Call.FieldOf(setting.Name), setting.Rule, setting.Help))),
    ];

    private static readonly Parameter FileName =
        new("filename", ValueRule.Text, "What messages call the file. Its extension helps to tell the format. Nothing is opened by it.");

    public static IReadOnlyList<Parameter> All { get; } = [.. Options.Select(option => option.Parameter), FileName];

    public static (GraphSettings Settings, string FileName) Read(Call call)
    {
        var given = Options.Where(option => call[option.Parameter] is not (null or false))
            .Select(option => (option.Setting, call[option.Parameter]!))
            .ToList();
        return (given.ApplyTo(GraphSettings.Default), (string?)call[FileName] ?? "the upload");
    }
}

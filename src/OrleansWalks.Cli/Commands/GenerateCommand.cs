using System.Buffers.Text;
using System.CommandLine;
using OrleansWalks.Cli.Options;
using OrleansWalks.Cli.Output;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Formats;

namespace OrleansWalks.Cli.Commands;

internal static class GenerateCommand
{
    private static readonly Option<string?> Output = Flag.Output();
    private static readonly Option<ulong?> Seed = Flag.Seed("Fixes a random graph. By default one is drawn, and reported.");

    public static Command Create()
    {
        var scale = Flag.Count("--scale", "s", "Up to 2^s vertices. [default: 14]");
        var edgeFactor = Flag.Count("--edge-factor", "f", "Edges drawn for each vertex. [default: 16]");
        var vertices = Flag.Count("--vertices", "n", "The number of vertices. [default: 1000]");
        var degree = Flag.Count("--degree", "d", "Every vertex's degree. [default: 6]");
        var (rows, columns) = (Flag.Count("--rows", "r", "[default: 30]"), Flag.Count("--columns", "c", "[default: as many as rows]"));
        var leaves = Flag.Count("--leaves", "n", "The number of leaves. [default: 1000]");
        return new ExampleCommand(
            "generate",
            "Write a test graph as an edge list. Each edge is listed once: read it with --undirected.").With(
            Kind("rmat", "A skewed random graph, like a social one.", "--scale 16", [scale, edgeFactor], line =>
                Generators.Rmat(line.GetValue(scale) ?? 14, line.GetValue(edgeFactor) ?? 16, SeedOf(line))),
            Kind("regular", "A random regular graph, which is an expander.", "--vertices 2000 --degree 6", [vertices, degree], line =>
                Generators.Regular(line.GetValue(vertices) ?? 1000, line.GetValue(degree) ?? 6, SeedOf(line))),
            Kind("cycle", "One cycle.", "--vertices 101", [vertices], line => Generators.Cycle(line.GetValue(vertices) ?? 1000)),
            Kind("grid", "A rectangular grid.", "--rows 30 --columns 40", [rows, columns], line =>
                Generators.Grid(line.GetValue(rows) ?? 30, line.GetValue(columns) ?? line.GetValue(rows) ?? 30)),
            Kind("star", "A hub and its leaves.", "--leaves 2000000", [leaves], line => Generators.Star(line.GetValue(leaves) ?? 1000)));
    }

    private static ExampleCommand Kind(
        string name,
        string description,
        string example,
        Option[] options,
        Func<ParseResult, IEnumerable<(long A, long B)>> edges) =>
        new ExampleCommand(name, description, $"generate {name} {example} -o {name}.txt")
            .With([.. options, Seed, Output])
            .Does(
                async (line, cancellation) =>
                {
                    using var output = OutputFile.Create(line.GetValue(Output));
                    await Task.Run(() => Write(edges(line), output.Stream), CancellationToken.None).WaitAsync(cancellation);
                    output.Commit();
                });

    private static ulong SeedOf(ParseResult line)
    {
        var seed = line.GetValue(Seed) ?? Draw.FreshSeed();
        if (line.GetValue(Seed) is null)
        {
            Terminal.Say($"seed {seed}");
        }

        return seed;
    }

    private static void Write(IEnumerable<(long A, long B)> edges, Stream stream)
    {
        const int LongestLine = 42;
        var (buffer, used) = (new byte[1 << 16], 0);
        foreach (var (a, b) in edges)
        {
            Utf8Formatter.TryFormat(a, buffer.AsSpan(used), out var digits);
            buffer[used += digits] = (byte)' ';
            Utf8Formatter.TryFormat(b, buffer.AsSpan(++used), out digits);
            buffer[used += digits] = (byte)'\n';
            if (++used > buffer.Length - LongestLine)
            {
                stream.Write(buffer, 0, used);
                used = 0;
            }
        }

        stream.Write(buffer, 0, used);
    }
}

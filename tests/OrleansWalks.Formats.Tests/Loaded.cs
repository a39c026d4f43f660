using System.Globalization;
using System.Text;
using OrleansWalks.Core.Import;

namespace OrleansWalks.Formats.Tests;

/// <summary>All that a reader gave, with every block checked against what the engine relies on.</summary>
internal sealed class Loaded
{
    public const int BlockBytes = 64 << 10;

    public List<byte[]> Blocks { get; } = [];

    public List<Edge> Edges { get; } = [];

    public SortedSet<string> Vertices { get; } = new(StringComparer.Ordinal);

    public (string Format, bool Undirected, bool Weighted) Kind { get; private set; }

    public string Notes { get; private set; } = "";

    /// <summary>The edges as "a>b c>d", or "a>b:2" if the graph is weighted.</summary>
    public string Text => string.Join(' ', Edges.Select(edge =>
        $"{edge.Source}>{edge.Target}" + (Kind.Weighted ? FormattableString.Invariant($":{edge.Weight}") : "")));

    /// <summary>The whole graph: its edges, as "a-b" if it is undirected, and then the vertices that have none.</summary>
    public string Graph => string.Join(' ', Vertices
        .Except(Edges.SelectMany(edge => new[] { edge.Source, edge.Target }))
        .Prepend(Kind.Undirected ? Text.Replace('>', '-') : Text)).TrimStart();

    public static async Task<Loaded> FileAsync(string path, string options = "", int threads = 2)
    {
        var import = new ImportOptions { Unweighted = options.Contains("--unweighted"), Undirected = options.Contains("--undirected") };
        using var reader = GraphReader.Open(path, Parse(options.Split(' ')), import);
        var loaded = new Loaded();
        await foreach (var block in reader.ReadBlocksAsync(BlockBytes, threads, CancellationToken.None))
        {
            loaded.Add(block);
        }

        loaded.Kind = (reader.Format, reader.Undirected, reader.Weighted);
        loaded.Notes = string.Join('\n', reader.Notes);
        return loaded;
    }

    public static Task<Loaded> TextAsync(string text, string options = "") => BytesAsync(Encoding.UTF8.GetBytes(text), options);

    public static async Task<Loaded> NamedAsync(string name, string text, string options = "")
    {
        using var scratch = new Scratch();
        return await FileAsync(scratch.Write(text, name), options);
    }

    public static async Task<Loaded> BytesAsync(byte[] bytes, string options = "", int threads = 2)
    {
        using var scratch = new Scratch();
        return await FileAsync(scratch.Write(bytes), options, threads);
    }

    /// <summary>Asserts a refusal whose message has all the given parts.</summary>
    public static async Task RefusedAsync(Task reading, params string[] parts)
    {
        var error = await Assert.ThrowsAsync<InvalidInputException>(() => reading);
        Assert.All(parts, part => Assert.Contains(part, error.Message));
    }

    public void Add(ReadOnlyMemory<byte> packed)
    {
        Assert.InRange(packed.Length, 1, BlockBytes);
        Blocks.Add(packed.ToArray());
        var block = new EdgeBlock(packed.Span);
        var strict = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);
        var labels = new string[block.Labels];
        for (var i = 0; i < labels.Length; i++)
        {
            labels[i] = strict.GetString(block.Label(i));
        }

        Assert.Equal(labels.Length, labels.Where(label => label != "").Distinct().Count());
        Vertices.UnionWith(labels);
        for (var i = 0; i < block.Edges; i++)
        {
            Assert.True(double.IsFinite(block.Weight(i)) && double.IsPositive(block.Weight(i)));
            Edges.Add(new Edge(labels[block.Ends[2 * i]], labels[block.Ends[(2 * i) + 1]], block.Weight(i)));
        }
    }

    /// <summary>Options as the command spells them; the delimiter "space" is a space.</summary>
    private static GraphFileOptions Parse(string[] words)
    {
        string? Value(string option) => words.SkipWhile(word => word != option).ElementAtOrDefault(1);
        return new GraphFileOptions
        {
            Format = Enum.Parse<GraphFormat>(Value("--input-format")?.Replace("mtx", "MatrixMarket") ?? "Detect", ignoreCase: true),
            SourceColumn = Value("--source"),
            TargetColumn = Value("--target"),
            WeightColumn = Value("--weight"),
            HasHeader = words.Contains("--header") ? true : words.Contains("--no-header") ? false : null,
            DelimiterText = Value("--delimiter")?.Replace("space", " "),
            CommentMarks = Value("--comment")?.Replace("none", ""),
            Directed = words.Contains("--directed"),
            Sides = Value("--sides")?.Split(',') is [var source, var target] ? (source, target) : null,
            VerticesPath = Value("--vertices"),
            DefaultWeight = Value("--default-weight") is { } weight ? double.Parse(weight, CultureInfo.InvariantCulture) : null,
            NumericLabels = words.Contains("--numeric-labels"),
            NodeLabel = Value("--node-label"),
            Encoding = Value("--encoding"),
        };
    }
}

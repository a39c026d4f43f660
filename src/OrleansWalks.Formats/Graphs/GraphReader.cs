using System.Runtime.CompilerServices;
using OrleansWalks.Core.Import;
using OrleansWalks.Formats.Doubts;
using OrleansWalks.Formats.Graphs;
using OrleansWalks.Formats.Input;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats;

/// <summary>
/// Reads a graph from a file, a pipe or a folder of part files, once. Its properties are final when every block has been read.
/// </summary>
internal sealed class GraphReader : IDisposable
{
    private readonly GraphFileOptions _options;
    private readonly ImportOptions _import;
    private readonly List<string> _notes = [];
    private readonly FileNotes _graphNotes;
    private readonly Queue<string> _parts;
    private readonly string? _graphalyticsVertices;
    private readonly IEdgeSource? _first;
    private readonly SourceKind _kind;
    private readonly InputFile? _listedVertices;
    private readonly SentFiles? _sent;
    private InputFile? _file;
    private bool _allTwoWay;
    private bool _sawWeight;

    private GraphReader(string path, GraphFileOptions options, ImportOptions import, SentFiles? sent)
    {
        (_options, _import, _sent) = (FileOptionRules.Validate(options, import), import, sent);
        _graphNotes = new FileNotes(InputFile.NameOf(path), _notes);
        _parts = new Queue<string>(sent?.Parts.Select(part => part.Name) ?? GraphFiles.Parts(path, _notes));
        _graphalyticsVertices =
            sent is null && options.Format is GraphFormat.Detect or GraphFormat.Edges ? GraphFiles.VertexList(path) : null;
        var count = _parts.Count;
        try
        {
            _listedVertices = sent is not null ? sent.OpenVertices()
                : options.VerticesPath is not { } listed ? null
                : listed == "-" && path == "-" ? throw Error("it cannot give both the graph and --vertices. Put one of them in a file.")
                : InputFile.Open(listed);
            _first = OpenNextPart();
            _kind = _first?.Kind ?? (_graphalyticsVertices is null && _listedVertices is null
                ? throw Error("the file is empty. A graph needs at least one edge.")
                : new SourceKind("vertex list"));
        }
        catch
        {
            Dispose();
            throw;
        }

        Format = _graphalyticsVertices is not null ? "Graphalytics" : count > 1 ? $"{_kind.Format} in {count} files" : _kind.Format;
        if (options.DefaultWeight is not null && !_kind.Weighted)
        {
            _graphNotes.Add("--default-weight has no effect, since no weights are read. To read some, name their column with --weight.");
        }
    }

    /// <summary>The kind of file, in words.</summary>
    public string Format { get; }

    /// <summary>Whether the file declares that its edges have no direction, and no option says otherwise.</summary>
    public bool Undirected => !_options.Directed && (_kind.Undirected || _allTwoWay);

    public bool Weighted => _kind.Weighted && (_sawWeight || !_kind.WeightsAreOptional);

    /// <summary>What the reader had to decide.</summary>
    public IReadOnlyList<string> Notes => _notes;

    /// <summary>Opens the graph and detects its format from its first lines. "-" is standard input.</summary>
    /// <remarks>With <paramref name="sent"/>, the path is only a name for messages.</remarks>
    public static GraphReader Open(string path, GraphFileOptions options, ImportOptions import, SentFiles? sent = null) =>
        new(path, options, import, sent);

    /// <summary>Packed edge blocks. They depend on the file's content, the options and the block size, and on nothing else.</summary>
    public async IAsyncEnumerable<ReadOnlyMemory<byte>> ReadBlocksAsync(
        int blockBytes, int threads, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var pool = new BlockPool(blockBytes, threads, _kind.Weighted) { SplitsByDirection = !_options.Directed && !_import.Undirected };
        var doubts = new LabelDoubts(_options with { Sides = _options.Sides ?? _kind.Sides }, _graphNotes);
        using var twoWay = new TwoWayEdges(pool);
        var isEmpty = true;
        foreach (var source in Sources())
        {
            await foreach (var block in source.ReadBlocksAsync(pool, cancellationToken).ConfigureAwait(false))
            {
                isEmpty = false;
                _sawWeight = _sawWeight || (_kind.WeightsAreOptional && new EdgeBlock(block.Packed.Span).Weights.ContainsAnyExcept(1));
                doubts.Inspect(block);
                _first?.TwoKinds?.Inspect(new EdgeBlock(block.Packed.Span), _graphNotes);
                foreach (var ready in twoWay.Pass(block))
                {
                    yield return ready.Packed;
                }
            }
        }

        if (isEmpty)
        {
            throw Error("there are no edges, only a header or comments. "
                + "If the first row is an edge, pass --no-header; if labels start with # or %, pass --comment none.");
        }

        doubts.Finish();
        _allTwoWay = twoWay.AreAll;
        foreach (var waiting in twoWay.Release())
        {
            yield return waiting.Packed;
        }
    }

    public void Dispose()
    {
        _file?.Dispose();
        _listedVertices?.Dispose();
    }

    private InvalidInputException Error(string cause) => new($"{_graphNotes.File}: {cause}");

    private Reading ReadingOf(InputFile file) => new(_options, _import.Unweighted, new FileNotes(file.Name, _notes));

    private InputFile OpenFile(string path)
    {
        _file?.Dispose();
        return _file = _sent?.OpenPart(_sent.Parts.Count - _parts.Count - 1) ?? InputFile.Open(path);
    }

    /// <summary>Each is opened when the one before it has been read.</summary>
    private IEnumerable<IEdgeSource> Sources()
    {
        for (var part = _first; part is not null; part = OpenNextPart())
        {
            yield return part;
        }

        if (_graphalyticsVertices is not null)
        {
            var file = OpenFile(_graphalyticsVertices);
            yield return new VertexListSource(new TextFile(file, _options), ReadingOf(file));
        }

        if (_listedVertices is not null)
        {
            yield return new ListedVertices(_listedVertices, _options.Sides ?? _kind.Sides, ReadingOf(_listedVertices));
        }
    }

    /// <summary>The next file that is not empty, or null.</summary>
    private IEdgeSource? OpenNextPart()
    {
        while (_parts.TryDequeue(out var path))
        {
            var file = OpenFile(path);
            if (FormatDetector.Open(file, ReadingOf(file), _first as EdgeListSource) is { } source)
            {
                return _first is null || source.Kind == _first.Kind
                    ? source
                    : throw file.Error("its format, direction, weights or id spaces differ from those of the first file. "
                        + "A folder must hold parts of one table.");
            }
        }

        return null;
    }
}

using System.Text;
using OrleansWalks.Formats.Graphs;
using OrleansWalks.Formats.Input;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats;

/// <summary>A label, its weight (1 if none is given), its line for messages, and its type if the file has types.</summary>
internal readonly record struct LabelLine(string Label, double Weight, long Line, string? Type = null);

/// <summary>
/// Reads --starts, --personalize, --types and --vertices: a label a line, and after it an optional weight or a type if the list has those.
/// </summary>
internal sealed class LabelFile
{
    private const int ChunkBytes = 1 << 20;

    private readonly TextFile _text;
    private readonly FileNotes _notes;
    private readonly bool _weighted;
    private readonly bool _typed;
    private readonly bool _numeric;
    private readonly Dialect _dialect;
    private readonly ListColumns _columns;
    private readonly WeightParser _weights;

    /// <summary>One string for each type.</summary>
    private readonly Dictionary<string, string> _types = [];

    public LabelFile(InputFile file, bool weighted, GraphFileOptions options, FileNotes notes, bool typed = false)
    {
        (_text, _notes, _weighted, _numeric) = (new TextFile(file, options), notes, weighted, options.NumericLabels);
        var sample = typed ? DelimiterDetector.DetectInPairs(_text) : DelimiterDetector.DetectInList(_text);
        (_dialect, _typed) = (sample.Dialect, typed);
        _columns = typed ? TypeColumns.Choose(sample, notes) : ListColumns.Choose(sample, weighted, notes);
        var sampled = sample.Rows.Where(row => row.Count > 1).Select(row => IsBare ? row.Fields[^1] : row[Math.Max(_columns.Value, 0)]);
        _weights = new WeightParser(sampled, _dialect.Delimiter, "Correct it, or leave it out for a weight of 1.");
    }

    /// <summary>Whether nothing marks columns, so that spaces may be part of a label.</summary>
    private bool IsBare => _dialect.IsSpaced && _columns.MayBeBare;

    /// <summary>Returns the labels in order, repeats too. What was skipped is added to <paramref name="notes"/>.</summary>
    public static IReadOnlyList<LabelLine> Read(string path, bool weighted, GraphFileOptions options, List<string>? notes = null)
    {
        FileOptionRules.ValidateText(options);
        using var file = InputFile.Open(path);
        var labels = new LabelFile(file, weighted, options, new FileNotes(file.Name, notes ?? [])).Lines().ToList();
        return labels.Count > 0 ? labels : throw file.Error("there are no labels. Give one a line.");
    }

    /// <summary>Returns the labels that have a type, in order, repeats too.</summary>
    public static IReadOnlyList<LabelLine> ReadTypes(string path, GraphFileOptions options, List<string>? notes = null)
    {
        FileOptionRules.ValidateText(options);
        using var file = InputFile.Open(path);
        var lines = new LabelFile(file, weighted: false, options, new FileNotes(file.Name, notes ?? []), typed: true).Lines();
        var labels = lines.Where(line => line.Type != "").ToList();
        return labels.Count > 0 ? labels : throw file.Error("there are no types. Give a label and its type on each line.");
    }

    /// <summary>Streams the labels, once.</summary>
    public IEnumerable<LabelLine> Lines()
    {
        var (labels, remarks, lines) = (new List<LabelLine>(), new Remarks(), 0L);
        while (ReadChunk(labels, remarks, ref lines))
        {
            foreach (var label in labels)
            {
                yield return label;
            }

            labels.Clear();
        }

        remarks.WriteTo(_notes);
    }

    private bool ReadChunk(List<LabelLine> labels, Remarks remarks, ref long lines)
    {
        try
        {
            if (_text.ReadChunk(ChunkBytes, _dialect) is not { } chunk)
            {
                return false;
            }

            var rows = new RowScanner(chunk, _dialect);
            while (rows.Next())
            {
                var line = lines + rows.Line;
                if (rows is { IsComment: true, MarkTouchesField: true } && _dialect.ChosenMarks is null)
                {
                    remarks.Add(line, "skipped as a comment. If it is a label, put it in double quotes or pass --comment none.");
                }
                else if (!rows.IsComment && line > _columns.HeaderLine)
                {
                    labels.Add(_typed ? ReadTyped(rows, line) : IsBare ? ReadBare(rows, line) : ReadColumns(rows, line));
                    if (labels[^1].Type == "")
                    {
                        remarks.Add(line, "skipped, since it has no type.");
                    }

                    if (rows.EndsInComment && _dialect.ChosenMarks is null)
                    {
                        remarks.Add(line, "its end is skipped as a comment. If that is part of the label, put the label in double quotes.");
                    }
                }
            }

            lines += rows.Lines;
            _text.Return(chunk);
            return true;
        }
        catch (LineException error)
        {
            throw error.In(_text.Name, lines);
        }
    }

    private string Spell(ReadOnlySpan<byte> label) =>
        Encoding.UTF8.GetString(_numeric ? NumberSpelling.Plain(label, stackalloc byte[NumberSpelling.BufferBytes]) : label);

    /// <summary>A number at the end is the weight, and all before it is the label.</summary>
    private LabelLine ReadBare(RowScanner row, long line)
    {
        var last = row.Count - 1;
        var hasWeight = _weighted && last > 0 && Sample.IsNumber(row.Text(last));
        var label = last == (hasWeight ? 1 : 0)
            ? row[0]
            : hasWeight ? row.Whole[..row.Whole.LastIndexOfAny(" \t"u8)].TrimEnd(" \t"u8) : row.Whole;
        return LabelRules.Problem(label) is { } problem
            ? throw row.Error(problem)
            : new LabelLine(Spell(label), hasWeight ? _weights.Parse(row, last) : 1, line);
    }

    /// <summary>Between spaces, the last field is the type, and all before it is the label.</summary>
    private LabelLine ReadTyped(RowScanner row, long line)
    {
        if (!IsBare && row.Count > _columns.Width)
        {
            throw row.Error($"there are {row.Count} fields, but a line takes one label and its type. "
                + $"If a label holds {DelimiterDetector.Describe(_dialect.Delimiter)}, put it in double quotes. "
                + "To have other columns ignored, give the file a header that calls the two id and type.");
        }

        var hasSpaces = IsBare && row.Count > 2;
        var label = !hasSpaces ? row.Label(_columns.Label)
            : row.Whole[..(row.Whole is [.. var open, (byte)'"'] && open.LastIndexOf((byte)'"') is > 0 and var quote
                ? quote
                : row.Whole.LastIndexOfAny(" \t"u8))].TrimEnd(" \t"u8);
        var type = row.Text(hasSpaces ? row.Count - 1 : _columns.Value);
        return LabelRules.Problem(label) is { } problem
            ? throw row.Error(problem)
            : new LabelLine(Spell(label), 1, line, _types.TryAdd(type, type) ? type : _types[type]);
    }

    private LabelLine ReadColumns(RowScanner row, long line)
    {
        if (row.Count > Math.Max(_columns.Width, _columns.Value + 1))
        {
            throw row.Error($"there are {row.Count} fields, but a line takes one label{(_weighted ? " and its weight" : "")}. "
                + $"If a label holds {DelimiterDetector.Describe(_dialect.Delimiter)}, put it in double quotes. "
                + "To have other columns ignored, give the file a header that calls the labels' column id.");
        }

        var (label, weight) = (Spell(row.Label(_columns.Label)), _columns.Value);
        return new LabelLine(label, weight < 0 || row[weight].IsEmpty ? 1 : _weights.Parse(row, weight), line);
    }
}

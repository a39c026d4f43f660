using System.Globalization;
using System.Text;

namespace OrleansWalks.Formats.Text;

/// <summary>A row near the top of a file, as text.</summary>
/// <param name="Line">Its line, from 1.</param>
/// <param name="Fields">Its fields, up to the last that is not empty.</param>
/// <param name="PaddedCount">The number of fields, with empty ones at the end.</param>
/// <param name="Text">The start of the row as it is written.</param>
/// <param name="CommentLines">The comment lines up to here.</param>
internal sealed record SampleRow(int Line, string[] Fields, int PaddedCount, string Text, int CommentLines)
{
    public int Count => Fields.Length;

    public string this[int column] => column < Fields.Length ? Fields[column] : "";

    public string Quoted => LabelText.Quote(string.Join(' ', Fields));

    /// <summary>Whether the fields are 0, 1, 2 and so on, as pandas names columns that have no names.</summary>
    public bool Counts => this[0] == "0" && Fields.Index().All(cell => Sample.Whole(cell.Item) == cell.Index);
}

/// <summary>The first rows of a file, split at one delimiter. Detection looks at nothing else.</summary>
internal sealed class Sample
{
    public const int MostFields = 4096;

    private const int MostRows = 200;
    private const int MostTextBytes = 1 << 14;

    public Sample(TextFile file, string delimiter)
        : this(file, file.Spaced with { Delimiter = delimiter, TrailerColumn = 2 })
    {
    }

    public Sample(TextFile file, Dialect dialect)
    {
        Dialect = dialect;
        var scanner = new RowScanner(file.Head, dialect);
        try
        {
            while (Rows.Count < MostRows && scanner.Next())
            {
                var list = !scanner.IsComment ? Rows : Rows.Count == 0 ? Comments : LaterComments;
                if (list.Count < MostRows)
                {
                    list.Add(Read(scanner));
                }
            }

            IsWhole = file.HeadIsWhole && !scanner.Next();
        }
        catch (LineException)
        {
            // The delimiter may be the wrong one. If it is right, the parser reports the error in its turn.
        }
    }

    public Dialect Dialect { get; }

    public string Delimiter => Dialect.Delimiter;

    public List<SampleRow> Rows { get; } = [];

    /// <summary>The comments above the first row.</summary>
    public List<SampleRow> Comments { get; } = [];

    /// <summary>The comments below the first row.</summary>
    public List<SampleRow> LaterComments { get; } = [];

    /// <summary>Whether the file has no rows but these.</summary>
    public bool IsWhole { get; }

    /// <summary>The value of a field that is only digits, or -1.</summary>
    public static long Whole(string field) =>
        long.TryParse(field, NumberStyles.None, CultureInfo.InvariantCulture, out var value) ? value : -1;

    /// <summary>Whether there are rows, and all have the same number of fields, two or more.</summary>
    public static bool IsTable(IReadOnlyList<SampleRow> rows) =>
        rows is [{ Count: > 1 } first, ..] && rows.All(row => row.Count == first.Count);

    /// <summary>Generous: a bad weight such as nan must not make its row look like a header.</summary>
    public static bool IsNumber(string field) =>
        double.TryParse(field.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out _)
        || field.TrimStart('+', '-').Equals("inf", StringComparison.OrdinalIgnoreCase);

    private static SampleRow Read(RowScanner scanner)
    {
        var fields = new string[Math.Min(scanner.Count, MostFields)];
        for (var i = 0; i < fields.Length; i++)
        {
            fields[i] = scanner.Text(i);
        }

        var text = Encoding.UTF8.GetString(scanner.Whole[..Math.Min(scanner.Whole.Length, MostTextBytes)]);
        return new SampleRow(scanner.Line, fields, scanner.PaddedCount, text, scanner.CommentLines);
    }
}

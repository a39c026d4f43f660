using System.Text;
using OrleansWalks.Formats.Graphs;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Doubts;

/// <summary>Recognises text that splits into a table, but not into an edge a row. What is sure is refused, and the rest is noted.</summary>
internal static class TableShape
{
    /// <summary>A table no wider than this may have the look of a matrix by chance.</summary>
    private const int NarrowFields = 6;

    public static void Check(Sample sample, Reading reading)
    {
        if (reading.IsSurelyTable || sample.Rows.Count == 0)
        {
            return;
        }

        var doubt = PrintedValues.Lists(sample) ?? PrintedValues.Tuples(sample) ?? PrintedValues.Pairs(sample)
            ?? PrintedValues.SpacedLabels(sample) ?? NamedMatrix(sample) ?? Transposed(sample, reading)
            ?? Matrix(sample, reading) ?? Metis(sample, reading) ?? Colons(sample);
        doubt?.Raise(reading, "If each row is an edge, say so with --input-format edges.");
    }

    /// <summary>A matrix is often called .adj, and a dictionary of lists is often printed.</summary>
    public static void CheckAdjacency(Sample sample, Reading reading)
    {
        if (sample.Rows.Count == 0)
        {
            return;
        }

        if (MetisHeader.Of(sample)?.Fits(sample) == true)
        {
            reading.Notes.Add("The lines fit METIS, where they do not start with their vertex. If it is that, pass --input-format metis.");
        }

        if ((PrintedValues.Lists(sample) ?? NamedMatrix(sample) ?? Matrix(sample, reading)) is { IsSure: true } doubt)
        {
            (doubt with { IsSure = reading.Options.Format == GraphFormat.Detect })
                .Raise(reading, "If each line is a vertex and its neighbours, --input-format adjacency reads it so.");
        }
    }

    /// <summary>Rows are named as the columns are, as pandas, R and Gephi write an adjacency matrix.</summary>
    private static Doubt? NamedMatrix(Sample sample)
    {
        var (header, body) = (sample.Rows[0], sample.Rows[1..]);
        var hasCorner = body.Count == 0 || body[0].PaddedCount <= header.Count;
        var names = header.Fields[(hasCorner ? 1 : 0)..];
        if (body.Count < 2 || (sample.IsWhole && names.Length != body.Count) || names.Distinct().Count() != names.Length
            || !body.Select(row => row[0]).SequenceEqual(names.Take(body.Count))
            || !body.TrueForAll(row => row.PaddedCount > Math.Min(names.Length, Sample.MostFields - 2) && row.Fields.Skip(1).All(IsCell)))
        {
            return null;
        }

        // pandas numbers the rows and the columns of any table alike, and a list may begin "1 2 3", "2 …", "3 …".
        var cells = body.ConvertAll(row => row.Fields[1..]);
        return !names.Any(Sample.IsNumber)
            || ((!hasCorner || !Sample.IsNumber(header[0])) && (names.Length > NarrowFields || IsAdjacency(cells)))
            ? new($"this looks like an adjacency matrix, and not an edge a row. {ByPandas(sample, ", index_col=0")}", IsSure: true)
            : null;
    }

    /// <summary>All sources on one line and all targets on the next, and perhaps all weights on a third.</summary>
    private static Doubt? Transposed(Sample sample, Reading reading)
    {
        // pandas numbers the columns, and puts an empty corner above an index.
        var hasIndex = sample.Rows[0][0] == "";
        var hasHeader = hasIndex || (sample.Rows.Count > 2 && sample.Rows[0].Counts);
        var rows = sample.Rows[(hasHeader ? 1 : 0)..];
        if (!sample.IsWhole || rows.Count is not (2 or 3) || !Sample.IsTable(rows) || ColumnNames.HasUsualHeader(sample))
        {
            return null;
        }

        // Labels such as user1 and user2 are usual names too.
        string[] names = [.. rows.Select(row => row[0])];
        var isNamed = rows[0].Count > 2 && ColumnNames.IsUsualHeader(names) && !rows.Any(row => row.Fields.Skip(1).Any(names.Contains))
            && names.Take(2).All(name => name is not [.., '1' or '2' or 'a' or 'b' or 'A' or 'B']);
        var ends = rows.Take(2).SelectMany(row => row.Fields).ToList();
        var isWide = rows[0].Count > rows.Count + 1 && reading.Options is { HasHeader: null, WeightColumn: null }
            && (ends.TrueForAll(end => double.IsInteger(Value(end)))
                || (rows[0].Count > NarrowFields && rows[0].Fields.Intersect(rows[1].Fields).Skip(1).Any()));
        var header = !hasHeader ? "header=None" : hasIndex && !isNamed ? "index_col=0" : "header=0";
        return isNamed || isWide
            ? new($"this looks like a transposed matrix, with an edge in each column of its {rows.Count} rows. Turn it in Python: "
                + $"pandas.read_csv(FILE, sep={Separator(sample)}, {header}, dtype=str)"
                + ".T.to_csv('edges.csv', header=False, index=False).",
                IsSure: isNamed || rows[0].Count > 4 * NarrowFields)
            : null;
    }

    /// <summary>Numbers only, but for any header and any row names below an empty corner.</summary>
    private static Doubt? Matrix(Sample sample, Reading reading)
    {
        var first = sample.Rows[0];
        var named = first[0] == "" || (RowNames.IsQuoted(first) && sample.Rows[^1].Count == first.Count + 1) ? 1 : 0;
        var width = sample.Rows[^1].Count - named;
        var hasHeader = named > 0 || !first.Fields.All(Sample.IsNumber) || (first.Counts && sample.Rows.Count != width);
        var cells = sample.Rows[(hasHeader ? 1 : 0)..].ConvertAll(row => row.Fields[named..]);
        if (width < 3 || cells.Count < 2 || reading.Options.WeightColumn is not null
            || (ColumnNames.HasUsualHeader(sample) && !first.Fields.Contains("V3"))
            || !cells.TrueForAll(row => row.Length == width && row.All(Sample.IsNumber)))
        {
            return null;
        }

        var isSquare = sample.IsWhole ? cells.Count == width : cells.Count < width;
        var isBinary = cells.Count > 2 && cells.TrueForAll(row => row.All(cell => Value(cell) is 0 or 1));
        var index = named > 0 ? ", index_col=0" : "";
        var load = hasHeader
            ? $"pandas.read_csv(FILE, sep={Separator(sample)}{index})"
            : $"numpy.loadtxt(FILE{(sample.Dialect.IsSpaced ? "" : $", delimiter={Separator(sample)}")})";
        var conversion = hasHeader && isSquare ? ByPandas(sample, index) : $"Convert it in Python: {ForeignFormats.ToMatrixMarket(load)}.";
        var isWide = width > NarrowFields && (sample.IsWhole || !double.IsInteger(Value(cells[1][0])));
        return isBinary || (isSquare && (isWide || IsAdjacency(cells)))
            ? new($"this looks like a dense matrix of {width} columns, and not an edge a row. {conversion}",
                IsSure: width > 3 && (isBinary || (width > NarrowFields && IsAdjacency(cells))))
            : null;
    }

    /// <summary>A METIS file whose lines are all as long as its first. Lines of two fields get the note of a size line.</summary>
    private static Doubt? Metis(Sample sample, Reading reading) =>
        sample.Rows[0].Count > 2 && sample.IsWhole && reading.Options.HasHeader is null && MetisHeader.Of(sample)?.Fits(sample) == true
            ? new("the first line fits the rest as the size line of a METIS file does. If it is one, pass --input-format metis.",
                IsSure: false)
            : null;

    /// <summary>Adjacency lists that all have one length.</summary>
    private static Doubt? Colons(Sample sample) => Sample.IsTable(sample.Rows) && sample.Rows.TrueForAll(row => row[0] is [_, .., ':'])
        ? new("every source ends in a colon. If each line is a vertex and its neighbours, pass --input-format adjacency.", IsSure: false)
        : null;

    /// <summary>Whether the diagonal is zero, or most of what would be sources and targets are, or the matrix is symmetric.</summary>
    private static bool IsAdjacency(List<string[]> cells)
    {
        double At(int row, int column) => column < cells[row].Length ? Value(cells[row][column]) : 0;
        var indexes = Enumerable.Range(0, cells.Count).ToList();
        return indexes.TrueForAll(i => At(i, i) == 0)
            || indexes.Sum(i => (At(i, 0) == 0 ? 1 : 0) + (At(i, 1) == 0 ? 1 : 0)) > cells.Count
            || (cells.Count > 3 && indexes.TrueForAll(i => indexes.TrueForAll(j => At(i, j) == At(j, i))));
    }

    private static bool IsCell(string field) => field is "" or "NA" || Sample.IsNumber(field);

    private static double Value(string cell) => WeightParser.ParseInvariant(Encoding.UTF8.GetBytes(cell.Replace(',', '.')));

    private static string Separator(Sample sample) => sample.Dialect.IsSpaced ? @"r'\s+'" : LabelText.Quote(sample.Delimiter);

    private static string ByPandas(Sample sample, string index) =>
        $"Convert it in Python: m = pandas.read_csv(FILE, sep={Separator(sample)}{index}).fillna(0); m.index = m.columns; "
        + "networkx.write_graphml(networkx.from_pandas_adjacency(m, networkx.DiGraph), 'graph.graphml').";
}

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

        var doubt = Printed(sample) ?? NamedMatrix(sample) ?? Transposed(sample, reading) ?? Matrix(sample, reading) ?? Metis(sample, reading);
        if (doubt is var (text, isSure))
        {
            text += " If each row is an edge, say so with --input-format edges.";
            reading.Notes.Add(isSure ? throw reading.Error(text) : $"{reading.Notes.File}: {text}");
        }
    }

    /// <summary>Python's print, or labels that hold the delimiter, as NetworkX writes the tuples of a grid.</summary>
    private static Doubt? Printed(Sample sample)
    {
        const string Remedy = @"Write the edges with csv.writer, or with networkx.write_edgelist(graph, FILE, delimiter='\t').";
        static bool IsOpen(string field) => field is ['(' or '[', ..] && field.Count("([".Contains) > field.Count(")]".Contains);
        var (rows, last) = (sample.Rows.Count > 1 ? sample.Rows[1..] : sample.Rows, sample.Rows[^1]);
        return rows.TrueForAll(row => IsOpen(row[0])) || (rows.Count == 1 && last[0].StartsWith("[(", StringComparison.Ordinal))
            ? new($"rows such as {LabelText.Quote(last.Text)} are printed tuples or lists, whose brackets would end up in labels. {Remedy}", true)
            : rows.TrueForAll(row => row.Fields is [['(', .., ')'] pair, var value] && pair.Contains(", ") && Sample.IsNumber(value))
            ? new($"rows such as {LabelText.Quote(last.Text)} could be printed tuples and their weights, but each tuple is read as "
                + "one vertex. Save a sparse matrix with scipy.io.mmwrite.", false)
            : sample.Dialect.IsSpaced && DictionaryWeights.FindColumn(sample.Rows) > 2 && !ColumnNames.HasUsualHeader(sample)
            ? new($"{LabelText.Quote(last.Text)} has more than two words before its attributes, so labels may hold spaces. {Remedy}", false)
            : null;
    }

    /// <summary>Rows are named as the columns are, as pandas, R and Gephi write an adjacency matrix.</summary>
    private static Doubt? NamedMatrix(Sample sample)
    {
        var (header, body) = (sample.Rows[0], sample.Rows[1..]);
        var names = body.Count > 0 && body[0].PaddedCount > header.Count ? header.Fields : header.Fields[1..];
        var isMatrix = body.Count > 1 && names.Length >= body.Count && (names.Length == body.Count || !sample.IsWhole)
            && body.Select(row => row[0]).SequenceEqual(names.Take(body.Count))
            && body.TrueForAll(row => row.Fields.Skip(1).All(IsCell))

            // pandas numbers the rows and the columns of any table alike, and an edge list may begin "1 2 3", "2 …", "3 …".
            && (names.Length > NarrowFields || !names.Any(Sample.IsNumber) || (header[0] == "" && IsAdjacency([.. body.Select(row => row.Fields[1..])])));
        return isMatrix
            ? new("this looks like an adjacency matrix with named rows and columns, and not an edge a row. Convert it in Python: "
                + $"m = pandas.read_csv(FILE, sep={Separator(sample)}, index_col=0).fillna(0); m.index = m.columns; "
                + "networkx.write_graphml(networkx.from_pandas_adjacency(m, networkx.DiGraph), 'graph.graphml').", true)
            : null;
    }

    /// <summary>All sources on one line and all targets on the next, and perhaps all weights on a third.</summary>
    private static Doubt? Transposed(Sample sample, Reading reading)
    {
        var rows = sample.Rows[0][0] == "" ? sample.Rows[1..] : sample.Rows;
        if (!sample.IsWhole || rows.Count is not (2 or 3) || !Sample.IsTable(rows) || ColumnNames.HasUsualHeader(sample))
        {
            return null;
        }

        var isNamed = rows[0].Count > 2 && ColumnNames.IsUsualHeader([.. rows.Select(row => row[0])]);
        var isWide = rows[0].Count > rows.Count + 1 && reading.Options is { HasHeader: null, WeightColumn: null }
            && (rows.TrueForAll(row => row.Fields.All(Sample.IsNumber)) || rows[0].Fields.Intersect(rows[1].Fields).Skip(1).Any());
        var header = rows == sample.Rows ? "None" : "0";
        return isNamed || isWide
            ? new($"this looks like a transposed matrix, with an edge in each column of its {rows.Count} rows. Turn it in Python: "
                + $"pandas.read_csv(FILE, sep={Separator(sample)}, header={header}, dtype=str).T.to_csv('edges.csv', header=False, index=False).",
                isNamed || rows[0].Count > 4 * NarrowFields)
            : null;
    }

    private static Doubt? Matrix(Sample sample, Reading reading)
    {
        var width = sample.Rows[0].Count;
        var hasHeader = !sample.Rows[0].Fields.All(Sample.IsNumber) || (sample.Rows[0].Counts && sample.Rows.Count != width);
        var rows = sample.Rows[(hasHeader ? 1 : 0)..];
        if (width < 3 || rows.Count < 2 || reading.Options.WeightColumn is not null || ColumnNames.HasUsualHeader(sample)
            || !rows.TrueForAll(row => row.Count == width && row.Fields.All(Sample.IsNumber)))
        {
            return null;
        }

        var cells = rows.ConvertAll(row => row.Fields);
        var isSquare = sample.IsWhole ? rows.Count == width : rows.Count < width;
        var isBinary = rows.Count > 2 && cells.TrueForAll(row => row.All(cell => Value(cell) is 0 or 1));
        var delimiter = sample.Dialect.IsSpaced ? "" : $", delimiter={Separator(sample)}";
        var load = $"numpy.loadtxt(FILE{delimiter}{(hasHeader ? $", skiprows={sample.Rows[0].Line}" : "")})";
        return isBinary || (isSquare && (width > NarrowFields || IsAdjacency(cells)))
            ? new($"this looks like a dense matrix of {width} columns, and not an edge a row. Convert it in Python: "
                + $"{ForeignFormats.ToMatrixMarket(load)}.", width > 3 && (isBinary || (width > NarrowFields && IsAdjacency(cells))))
            : null;
    }

    /// <summary>A METIS file whose lines are all as long as its first. Lines of two fields get the note of a size line.</summary>
    private static Doubt? Metis(Sample sample, Reading reading) =>
        sample.Rows[0].Count > 2 && sample.IsWhole && reading.Options.HasHeader is null && MetisHeader.Of(sample)?.Fits(sample) == true
            ? new("the first line fits the rest as the size line of a METIS file does. If it is one, pass --input-format metis.", false)
            : null;

    /// <summary>Whether the diagonal is zero, or most cells are, or the matrix is symmetric and so unlike a list.</summary>
    private static bool IsAdjacency(List<string[]> cells)
    {
        double At(int row, int column) => column < cells[row].Length ? Value(cells[row][column]) : 0;
        var indexes = Enumerable.Range(0, cells.Count).ToList();
        return indexes.TrueForAll(i => At(i, i) == 0)
            || 2 * cells.Sum(row => row.Count(cell => Value(cell) == 0)) > cells.Sum(row => row.Length)
            || (cells.Count > 3 && indexes.TrueForAll(i => indexes.TrueForAll(j => At(i, j) == At(j, i))));
    }

    private static bool IsCell(string field) => field is "" or "NA" || Sample.IsNumber(field);

    private static double Value(string cell) => WeightParser.ParseInvariant(Encoding.UTF8.GetBytes(cell.Replace(',', '.')));

    private static string Separator(Sample sample) => sample.Dialect.IsSpaced ? @"r'\s+'" : LabelText.Quote(sample.Delimiter);

    private sealed record Doubt(string Text, bool IsSure);
}

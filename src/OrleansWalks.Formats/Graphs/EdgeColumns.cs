using System.Globalization;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>The columns of a table that make an edge, from 0. The weight is -1 if there is none.</summary>
internal readonly record struct EdgeColumns(int Source, int Target, int Weight)
{
    /// <summary>The fields that a row must have.</summary>
    public int Needed => Math.Max(Math.Max(Source, Target), Weight) + 1;

    /// <summary>Takes each column from its option, or else from the header, or else from its position.</summary>
    /// <param name="names">The header's fields, if there is a header.</param>
    /// <param name="count">The number of columns.</param>
    /// <param name="reading">The options, and where to note the columns that are ignored.</param>
    /// <param name="direction">The column that gives each edge's direction, or -1.</param>
    public static EdgeColumns Choose(string[]? names, int count, Reading reading, int direction = -1)
    {
        var (options, unweighted, notes) = reading;
        var source = Resolve("--source", options.SourceColumn, names, notes.File);
        var target = Resolve("--target", options.TargetColumn, names, notes.File);
        var weight = Resolve("--weight", options.WeightColumn, names, notes.File);
        if (names is not null)
        {
            var usual = ColumnNames.FindEnds(names);
            int Unless(int column) => column == source || column == target || column == weight ? -1 : column;
            (source, target) = (source >= 0 ? source : Unless(usual.Source), target >= 0 ? target : Unless(usual.Target));
            weight = weight >= 0 ? weight : Unless(ColumnNames.FindWeight(names));
        }

        // pandas and R put an index before the columns, and another each time a table is read and saved again.
        // A column that is called index may well hold the sources, as in a table of nearest neighbours.
        var indexes = names?.TakeWhile(name => name != "index" && ColumnNames.IsIndex(name)).Count() ?? 0;
        indexes = Math.Min(indexes, Math.Max(0, count - (weight < 0 ? 2 : 3)));
        var free = new Queue<int>(Enumerable.Range(indexes, count + 5).Except([source, target, weight, direction]));
        var guessed = source < 0 || target < 0;
        source = source >= 0 ? source : free.Dequeue();
        target = target >= 0 ? target : free.Dequeue();
        if (source == target || source == weight || target == weight)
        {
            throw new InvalidInputException("--source, --target and --weight must name different columns.");
        }

        var columns = new EdgeColumns(source, target, unweighted ? -1 : weight);
        var ignored = Enumerable.Range(0, count).Except([source, target, weight, direction]).ToList();
        if (ignored.Count > 0)
        {
            string Name(int column) => names?.ElementAtOrDefault(column) is { Length: > 0 } name ? LabelText.Quote(name) : $"{column + 1}";
            var list = string.Join(", ", ignored.Take(8).Select(Name)) + (ignored.Count > 8 ? " and more" : "");
            var ends = $" Edges go from {Name(source)} to {Name(target)}; --source and --target choose others.";
            notes.Add((ignored.Count == 1 ? $"Column {list} is ignored." : $"Columns {list} are ignored.")
                + (guessed && names is not null ? ends : "")
                + (weight < 0 && !unweighted ? " To use a column as weights, name it with --weight." : ""));
        }

        return columns;
    }

    private static int Resolve(string option, string? column, string[]? names, string file)
    {
        if (column is null)
        {
            return -1;
        }

        if (int.TryParse(column, NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number > 0)
        {
            return names is null || number <= names.Length ? number - 1 : throw Missing();
        }

        return names is not null && ColumnNames.Find(names, column) is >= 0 and var found ? found : throw Missing();

        InvalidInputException Missing() => new($"{file}: there is no column {LabelText.Quote(column)} for {option}. " + (names is null
            ? "The file has no header, so give the column's number, from 1."
            : $"Give a number from 1, or one of {string.Join(", ", names.Take(20).Select(name => LabelText.Quote(name)))}."));
    }
}

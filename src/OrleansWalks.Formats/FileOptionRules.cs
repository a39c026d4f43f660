using OrleansWalks.Formats.Graphs;

namespace OrleansWalks.Formats;

/// <summary>Refuses options that no file could be read with, and those that a format would have to ignore.</summary>
internal static class FileOptionRules
{
    /// <summary>Returns the options with any delimiter in <see cref="GraphFileOptions.DelimiterText"/>.</summary>
    public static GraphFileOptions Validate(GraphFileOptions file, ImportOptions import)
    {
        Require(file.Delimiter is null || file.DelimiterText is null, "Delimiter and DelimiterText exclude each other. Give one.");
        file = file with { Delimiter = null, DelimiterText = file.DelimiterText ?? file.Delimiter?.ToString() };
        ValidateText(file);
        Require(!(file.Directed && import.Undirected), "--directed and --undirected exclude each other. Give one.");
        Require(file.DefaultWeight is null || !import.Unweighted, "--default-weight and --unweighted exclude each other. Give one.");
        Require(file.DefaultWeight is null or (>= 0 and <= double.MaxValue), "--default-weight must be finite and not negative.");
        Require(
            file.Sides is not var (source, target) || (IsSide(source) && IsSide(target) && source != target),
            "--sides needs two different short names without colons, as in --sides user,movie.");
        return file with { DefaultWeight = file.DefaultWeight is { } weight ? Math.Abs(weight) : null };
    }

    public static void ValidateText(GraphFileOptions file)
    {
        Require(
            file.DelimiterText is not { } text || (text != "" && !text.AsSpan().ContainsAny("\0\"\r\n") && !text.Any(char.IsSurrogate)),
            "--delimiter must be one or more characters, none of them a quote or a line end.");
        Require(
            file.CommentMarks?.All(mark => mark is > ' ' and <= '~' and not '"' && file.DelimiterText?[0] != mark) != false,
            "--comment must be none, or a visible ASCII character other than a quote and the delimiter.");
    }

    public static void RequireSuits(GraphFormat format, Reading reading)
    {
        var options = reading.Options;
        var hasColumns = format is GraphFormat.Edges or GraphFormat.Konect or GraphFormat.Parquet or GraphFormat.Npy;
        var takesWeight = hasColumns || format is GraphFormat.GraphML or GraphFormat.Dimacs
            || (format, options.WeightColumn) == (GraphFormat.MatrixMarket, "3");
        var problem = (reading.ChoosesEnds && !hasColumns) || (options.WeightColumn is not null && !takesWeight)
            ? $"this format has no columns to choose. Leave out --source{(takesWeight ? " and --target" : ", --target and --weight")}."
            : options.Sides is not null && format is GraphFormat.GraphML or GraphFormat.Metis or GraphFormat.Dimacs
                ? "this format declares its vertices, all in one id space. Leave out --sides."
            : options.NodeLabel is not null && format != GraphFormat.GraphML ? "this is not GraphML. Leave out --node-label."
            : null;
        if (problem is not null)
        {
            throw reading.Error(problem);
        }
    }

    private static bool IsSide(string? name) => name is { Length: > 0 and <= 64 } && !name.Any(c => c == ':' || char.IsControl(c));

    private static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new InvalidInputException(message);
        }
    }
}

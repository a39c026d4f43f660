namespace OrleansWalks.Formats.Text;

/// <summary>Finds what separates a file's fields.</summary>
internal static class DelimiterDetector
{
    /// <summary>In order of trust: a comma may be a decimal mark or part of a name, and a tab hardly ever is.</summary>
    private static readonly string[] Candidates = ["\t", ";", ",", "|"];

    /// <summary>These are common within labels, as in std::map, so they count only where nothing else makes a table.</summary>
    private static readonly string[] LongCandidates = ["|||", "||", ";;", "::", "<SEP>", "->", "=>"];

    public static string Describe(string delimiter) => delimiter switch
    {
        Dialect.WhiteSpace => "white space",
        "\t" => "tabs",
        "," => "commas",
        ";" => "semicolons",
        _ => LabelText.Quote(delimiter),
    };

    /// <summary>For rows that all have two fields or more.</summary>
    public static Sample DetectInTable(TextFile file, string? given) =>
        TrailingComments.Detect(file, given is null ? Detect(file) : new Sample(file, given));

    /// <summary>For rows of any length, a lone label too. A tab may stand among spaces, as in "1[tab]2 3 4".</summary>
    public static Sample DetectInAdjacency(TextFile file, string? given)
    {
        var spaced = new Sample(file, file.Spaced with { LoneMarksComment = true });
        var best = given is null ? Samples(file, spaced.Dialect).FirstOrDefault() : null;
        var delimiter = given ?? (best is null || 2 * SplitRows(best) < SplitRows(spaced)
            || (best.Delimiter == "\t" && spaced.Rows.All(row => row.Fields.All(Sample.IsNumber))) ? spaced : best).Delimiter;
        return delimiter == Dialect.WhiteSpace
            ? spaced
            : TrailingComments.Detect(file, new Sample(file, file.Spaced with { Delimiter = delimiter }));
    }

    /// <summary>For a label a line, of which any may have a weight. "a 0,5" has a decimal comma, unless "a 1,2" comes too.</summary>
    public static Sample DetectInList(TextFile file)
    {
        // "Room # 5" is more likely a label than a label and a comment.
        var numbered = new Sample(file, file.Spaced).Rows.Any(row => row.Fields is [.., "#", var last] && Sample.IsNumber(last));
        var spaced = new Sample(file, file.Spaced with { LoneMarksComment = !numbered });
        var best = Samples(file, spaced.Dialect).FirstOrDefault();
        var decimalCommas = best?.Delimiter == ","
            && spaced.Rows.All(
                row => row.Count <= 2 && !row[0].Contains(',') && (!row[1].Contains(',') || (row[1][0] != ',' && Sample.IsNumber(row[1]))))
            && spaced.Rows.DistinctBy(row => row[0]).Count() == spaced.Rows.Count;
        return best is null || decimalCommas ? spaced : best;
    }

    /// <summary>For a label and a word on every line. A mark that splits only some lines is part of their labels.</summary>
    public static Sample DetectInPairs(TextFile file)
    {
        var spaced = new Sample(file, file.Spaced with { LoneMarksComment = true });
        var best = Samples(file, spaced.Dialect).FirstOrDefault();
        var isAligned = best?.Delimiter == "\t" && spaced.Rows.All(row => row.Count == 2) && best.Rows.Any(row => row.Count > 2);
        return best is null || isAligned || SplitRows(best) < (IsTable(spaced) ? best.Rows.Count : (best.Rows.Count + 1) / 2)
            ? spaced
            : best;
    }

    private static Sample Detect(TextFile file)
    {
        var spaced = new Sample(file, Dialect.WhiteSpace);
        var samples = Samples(file, spaced.Dialect);
        var best = samples.Find(ColumnNames.HasUsualHeader) ?? samples.Find(sample => 2 * SplitRows(sample) >= sample.Rows.Count);
        best = best is null || IsReallySpaced(file, spaced, best) ? spaced : best;

        // In "1 -> 2" the arrow is a column of the table.
        var splits = 2 * best.Rows.Count(row => row[1] != "") > best.Rows.Count && (IsTable(best) || best != spaced)
            && !best.Rows.All(row => LongCandidates.Contains(row[1]));

        // A space or comma in a date, a title or a dictionary at the end of each row makes a table too.
        static bool IsSure(Sample sample) => sample.Rows[0].Count > 2 && (ColumnNames.HasUsualHeader(sample)
            || sample.Rows.All(row => PrintedDictionary.IsOne(row[2]) || (Sample.Whole(row[0]) >= 0 && Sample.Whole(row[1]) >= 0)));
        return LongCandidates
            .Where(delimiter => best.Rows.All(row => row.Text.Contains(delimiter, StringComparison.Ordinal)))
            .Select(delimiter => new Sample(file, delimiter))
            .FirstOrDefault(sample => IsTable(sample) && (!splits || IsSure(sample)), best);
    }

    /// <summary>The candidates that split any row at all, those that split most first.</summary>
    private static List<Sample> Samples(TextFile file, Dialect dialect)
    {
        var samples = new List<Sample>();
        foreach (var delimiter in Candidates.Where(delimiter => file.Head.AsSpan().Contains((byte)delimiter[0])))
        {
            var sample = new Sample(file, dialect with { Delimiter = delimiter });
            if (SplitRows(sample) > 0)
            {
                samples.Insert(samples.FindLastIndex(other => SplitRows(other) >= SplitRows(sample)) + 1, sample);
            }
        }

        return samples;
    }

    private static int SplitRows(Sample sample) => sample.Rows.Count(row => row.PaddedCount > 1);

    private static bool IsTable(Sample sample) => Sample.IsTable(sample.Rows);

    /// <summary>Whether white space makes a better table than the other delimiter, which then is only padding or part of a field.</summary>
    private static bool IsReallySpaced(TextFile file, Sample spaced, Sample other)
    {
        if (!IsTable(spaced) || (ColumnNames.HasUsualHeader(other) && other.Delimiter != "\t"))
        {
            return false;
        }

        var delimiter = other.Delimiter[0];
        if (delimiter == '\t')
        {
            // Columns aligned with runs of tabs, or numbers with both tabs and spaces between them.
            return !IsTable(other)
                || other.Rows.Any(row => row[0] == "" || row[1] == "")
                || (other.Rows[0].Count < spaced.Rows[0].Count && spaced.Rows.All(row => row.Fields.All(Sample.IsNumber)));
        }

        // "1,2 3,4" is two grid points, or three fields.
        int Inner(string field) => field.Trim(delimiter) == field ? field.Count(c => c == delimiter) : 0;
        if (spaced.Rows.All(row => Inner(row[0]) > 0 && Inner(row[0]) == Inner(row[1])))
        {
            throw new LineException(
                spaced.Rows[0].Line,
                $"either {Describe(other.Delimiter)} or spaces could separate the fields of {spaced.Rows[0].Quoted}. "
                + $"Say which with --delimiter '{delimiter}' or --delimiter ' '.").In(file.Name);
        }

        // "1 2 0,5" has a decimal comma, while "New York City,Boston" has no number.
        return spaced.Rows.All(row => !row[0].Contains(delimiter) && !row[1].Contains(delimiter)
            && row.Fields.All(field => !field.Contains(delimiter) || Sample.IsNumber(field) || field.StartsWith('{')));
    }
}

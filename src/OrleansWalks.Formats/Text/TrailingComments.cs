namespace OrleansWalks.Formats.Text;

/// <summary>Decides whether delimited rows end in comments. There a field may hold " # " in its own right, as in "Room # 5".</summary>
internal static class TrailingComments
{
    /// <summary>The sample without its comments, if what each would leave is a number, a label seen elsewhere, or a whole row.</summary>
    public static Sample Detect(TextFile file, Sample sample)
    {
        if (sample.Dialect is { IsSpaced: true } or { ChosenMarks: not null } || !sample.Rows.Any(row => row.Text.Contains('#')))
        {
            return sample;
        }

        var bare = new Sample(file, sample.Dialect with { LoneMarksComment = true });
        var pairs = sample.Rows.Zip(bare.Rows).ToList();
        var cut = pairs.FindAll(pair => !pair.First.Fields.SequenceEqual(pair.Second.Fields));
        var uncut = pairs.Except(cut).Select(pair => pair.First).ToList();
        var labels = uncut.SelectMany(row => row.Fields).Concat(cut.SelectMany(pair => pair.Second.Fields.SkipLast(1))).ToHashSet();
        var shortest = uncut.Count == 0 ? 2 : uncut.Min(row => row.Count);
        bool IsComment(SampleRow whole, SampleRow left) => left.Count >= shortest && (whole[left.Count - 1] == left.Fields[^1]
            ? uncut.Any(row => row.Count == left.Count)
            : Sample.IsNumber(left.Fields[^1]) || labels.Contains(left.Fields[^1]));
        return cut.Count > 0 && cut.All(pair => IsComment(pair.First, pair.Second)) ? bare : sample;
    }
}

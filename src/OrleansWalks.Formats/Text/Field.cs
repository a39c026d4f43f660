namespace OrleansWalks.Formats.Text;

/// <summary>Where a field is in a scanner's text. A start below zero is the complement of an offset into its unescaped bytes.</summary>
internal readonly record struct Field(int Start, int Length);

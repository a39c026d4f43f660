using static System.FormattableString;

namespace OrleansWalks.Core.Rounds;

/// <summary>A prediction. Stages that follow one another add up, but for their memory.</summary>
internal readonly record struct Cost(double Rounds, double Work, double MemoryBytes, double Seconds)
{
    public static Cost operator +(Cost a, Cost b) =>
        new(a.Rounds + b.Rounds, a.Work + b.Work, Math.Max(a.MemoryBytes, b.MemoryBytes), a.Seconds + b.Seconds);

    public static string Duration(double seconds) => seconds switch
    {
        < 1 => Invariant($"{seconds * 1000:0} ms"),
        < 120 => Invariant($"{seconds:0.#} s"),
        < 7200 => Invariant($"{seconds / 60:0} minutes"),
        < 2 * 86400 => Invariant($"{seconds / 3600:0} hours"),
        < 730 * 86400 => Invariant($"{seconds / 86400:0} days"),
        _ => Invariant($"{seconds / (365 * 86400):G2} years"),
    };

    public MethodEstimate AsEstimate(string method) =>
        new() { Method = method, Rounds = Math.Ceiling(Rounds), Work = Work, MemoryBytes = MemoryBytes, Seconds = Seconds };
}

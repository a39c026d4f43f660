using System.Runtime.CompilerServices;

namespace OrleansWalks.Formats.Text;

/// <summary>
/// A label that is a whole number of up to eight digits, in its plain spelling. 007 is none, so each stands for exactly one text.
/// It is read from a word that has its first byte in the lowest bits, whatever follows it there.
/// </summary>
internal static class SmallNumber
{
    public const int Digits = sizeof(ulong);

    public const uint Limit = 100_000_000;

    /// <summary>What <see cref="Parse"/> gives for any other label.</summary>
    public const uint None = uint.MaxValue;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Parse(ulong word, int length)
    {
        var digits = Aligned(word, length);
        var areDigits = (((digits + 0x7676767676767676) | digits) & 0x8080808080808080) == 0;
        return areDigits && IsPlain((byte)word, length) ? ValueOf(word, length) : None;
    }

    /// <summary>Whether so many digits, with this one first, are a small number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsPlain(byte first, int length) => (uint)(length - 1) < Digits && (first != '0' || length == 1);

    /// <summary>Joins the digits to pairs, those to fours, and those to one number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint ValueOf(ulong word, int length)
    {
        var pairs = ((Aligned(word, length) * ((10 << 8) + 1)) >> 8) & 0x00FF00FF00FF00FF;
        var fours = ((pairs * ((100 << 16) + 1)) >> 16) & 0x0000FFFF0000FFFF;
        return (uint)((fours * ((10_000ul << 32) + 1)) >> 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Aligned(ulong word, int length) => (word ^ 0x3030303030303030) << (8 * (Digits - length));
}

namespace EsosStream.Engine;

/// <summary>What <see cref="TimeSpan"/> lacks.</summary>
internal static class Spans
{
    public static TimeSpan Max(TimeSpan left, TimeSpan right) => left > right ? left : right;

    public static TimeSpan Min(TimeSpan left, TimeSpan right) => left < right ? left : right;

    public static TimeSpan Clamp(TimeSpan span, TimeSpan least, TimeSpan most) => Min(Max(span, least), most);
}

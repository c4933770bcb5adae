namespace EsosStream.Monitoring.Time;

/// <summary>A point on a fleet's time line.</summary>
/// <param name="Ticks">
/// Whole microseconds since 1970, which a double holds exactly until the year 2255. In a log of elapsed times, the time
/// units since its start, at full precision.
/// </param>
public readonly record struct Instant(double Ticks) : IComparable<Instant>, IComparable
{
    private static readonly long EpochMicroseconds = DateTime.UnixEpoch.Ticks / TimeSpan.TicksPerMicrosecond;

    /// <summary>The start of 1970, or of a log of elapsed times.</summary>
    public static Instant Epoch => default;

    /// <summary>Drops what is finer than a microsecond.</summary>
    public static Instant From(DateTimeOffset time) =>
        new((time.UtcTicks / TimeSpan.TicksPerMicrosecond) - EpochMicroseconds);

    public static Instant Max(Instant left, Instant right) => new(Math.Max(left.Ticks, right.Ticks));

    public static Instant Min(Instant left, Instant right) => new(Math.Min(left.Ticks, right.Ticks));

    /// <summary>Has no meaning in a log of elapsed times.</summary>
    public DateTime ToUtc() => DateTime.UnixEpoch.AddTicks((long)Ticks * TimeSpan.TicksPerMicrosecond);

    public int CompareTo(Instant other) => Ticks.CompareTo(other.Ticks);

    int IComparable.CompareTo(object? other) => other is null ? 1 : CompareTo((Instant)other);

    public static Duration operator -(Instant left, Instant right) => new(left.Ticks - right.Ticks);

    public static Instant operator +(Instant instant, Duration duration) => new(instant.Ticks + duration.Ticks);

    public static Instant operator -(Instant instant, Duration duration) => new(instant.Ticks - duration.Ticks);

    public static bool operator <(Instant left, Instant right) => left.Ticks < right.Ticks;

    public static bool operator <=(Instant left, Instant right) => left.Ticks <= right.Ticks;

    public static bool operator >(Instant left, Instant right) => left.Ticks > right.Ticks;

    public static bool operator >=(Instant left, Instant right) => left.Ticks >= right.Ticks;
}

namespace EsosStream.Monitoring.Time;

/// <summary>The time between two instants. Only its fleet can turn it into time units.</summary>
/// <param name="Ticks">Microseconds, or time units in a log of elapsed times.</param>
public readonly record struct Duration(double Ticks) : IComparable<Duration>, IComparable
{
    public static Duration Zero => default;

    /// <summary>Drops what is finer than a microsecond.</summary>
    public static Duration From(TimeSpan span) => new(span.Ticks / TimeSpan.TicksPerMicrosecond);

    public static Duration Max(Duration left, Duration right) => new(Math.Max(left.Ticks, right.Ticks));

    public static Duration Min(Duration left, Duration right) => new(Math.Min(left.Ticks, right.Ticks));

    /// <summary>Has no meaning in a log of elapsed times.</summary>
    public TimeSpan ToTimeSpan() => TimeSpan.FromMicroseconds(Ticks);

    public int CompareTo(Duration other) => Ticks.CompareTo(other.Ticks);

    int IComparable.CompareTo(object? other) => other is null ? 1 : CompareTo((Duration)other);

    public static Duration operator +(Duration left, Duration right) => new(left.Ticks + right.Ticks);

    public static Duration operator -(Duration left, Duration right) => new(left.Ticks - right.Ticks);

    public static Duration operator *(Duration duration, double factor) => new(duration.Ticks * factor);

    public static Duration operator /(Duration duration, double divisor) => new(duration.Ticks / divisor);

    public static double operator /(Duration left, Duration right) => left.Ticks / right.Ticks;

    public static bool operator <(Duration left, Duration right) => left.Ticks < right.Ticks;

    public static bool operator <=(Duration left, Duration right) => left.Ticks <= right.Ticks;

    public static bool operator >(Duration left, Duration right) => left.Ticks > right.Ticks;

    public static bool operator >=(Duration left, Duration right) => left.Ticks >= right.Ticks;
}

using System.Diagnostics;

namespace EsosStream.Testing;

/// <summary>Waits on conditions. The deadline is generous, since it is met only by a test that fails.</summary>
public static class Wait
{
    public static readonly TimeSpan Timeout = TimeSpan.FromMinutes(3);

    public static Task UntilAsync(Func<bool> condition, string what, TimeSpan? timeout = null) =>
        UntilAsync(() => Task.FromResult(condition()), what, timeout);

    public static Task UntilAsync(Func<Task<bool>> condition, string what, TimeSpan? timeout = null) =>
        ForAsync(condition, holds => holds, what, timeout);

    /// <summary>Reads a value until it is acceptable, and returns it. A timeout shows the last one read.</summary>
    public static async Task<T> ForAsync<T>(
        Func<Task<T>> read,
        Func<T, bool> accept,
        string what,
        TimeSpan? timeout = null
    )
    {
        Stopwatch clock = Stopwatch.StartNew();
        while (true)
        {
            TimeSpan began = clock.Elapsed;
            T value = await read();
            if (accept(value))
            {
                return value;
            }

            if (clock.Elapsed > (timeout ?? Timeout))
            {
                throw new TimeoutException($"Waited {clock.Elapsed.TotalSeconds:0} s for {what}. Last seen: {value}");
            }

            // A costly read would starve the background work that it waits for, since that gives way to requests.
            double reading = Math.Min((clock.Elapsed - began).TotalMilliseconds, 2000);
            await Task.Delay(
                TimeSpan.FromMilliseconds(Math.Max(reading, Math.Clamp(clock.ElapsedMilliseconds / 10, 10, 200)))
            );
        }
    }
}

using System.Runtime.InteropServices;
using EsosStream.Messaging;

namespace EsosStream.Engine;

/// <summary>Long computations run on threads of their own, which give way to ingest and the state lanes.</summary>
internal static partial class Background
{
    /// <summary>About a tenth of a contested core. With less, a collection would wait long for such a thread.</summary>
    private const int Niceness = 10;

    public static Task<T> RunAsync<T>(Func<T> work) =>
        OwnThread.RunAsync(() =>
        {
            GiveWay();
            return work();
        });

    public static Task RunAsync(Action work) =>
        OwnThread.RunAsync(() =>
        {
            GiveWay();
            work();
        });

    private static void GiveWay()
    {
        if (OperatingSystem.IsLinux())
        {
            // There the runtime ignores a thread's priority, and niceness is each thread's own.
            _ = Nice(Niceness);
        }
        else
        {
            Thread.CurrentThread.Priority = ThreadPriority.BelowNormal;
        }
    }

    [LibraryImport("libc", EntryPoint = "nice")]
    private static partial int Nice(int increment);
}

using Spectre.Console;

namespace EsosStream.Output;

/// <summary>Shows the progress of work on standard error, once it has taken long enough for anyone to wonder.</summary>
internal static class LongRun
{
    private static readonly TimeSpan ShowAfter = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(100);

    /// <param name="work">It calls its argument, from any thread, with each further share that is done.</param>
    public static async Task<T> WatchAsync<T>(string description, Func<Action<double>, T> work)
    {
        const double Whole = 1L << 50;
        long done = 0;
        Task<T> running = Task.Factory.StartNew(
            () => work(share => Interlocked.Add(ref done, (long)(share * Whole))),
            TaskCreationOptions.LongRunning
        );
        if (await Task.WhenAny(running, Task.Delay(ShowAfter)) != running)
        {
            IAnsiConsole console = AnsiConsole.Create(
                new()
                {
                    Out = new AnsiConsoleOutput(Console.Error),
                    Ansi = Console.IsErrorRedirected ? AnsiSupport.No : AnsiSupport.Detect,
                    Interactive = Console.IsErrorRedirected ? InteractionSupport.No : InteractionSupport.Yes,
                }
            );
            await console
                .Progress()
                .AutoClear(true)
                .StartAsync(async progress =>
                {
                    ProgressTask bar = progress.AddTask(Markup.Escape(description), maxValue: Whole);
                    while (await Task.WhenAny(running, Task.Delay(Refresh)) != running)
                    {
                        bar.Value = Interlocked.Read(ref done);
                    }
                });
        }

        return await running;
    }
}

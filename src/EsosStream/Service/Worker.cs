namespace EsosStream.Service;

/// <summary>Where the service is in its life.</summary>
internal sealed class Lifecycle(IHostApplicationLifetime host)
{
    private readonly TaskCompletionSource setUp = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Exception? fatal;

    /// <summary>Completes once the database has the schema and follows the fleet file.</summary>
    public Task SetUp => setUp.Task;

    /// <summary>What start-up is busy with.</summary>
    public string Stage { get; set; } = "connecting to the database";

    /// <summary>What ended the service, if it was not asked to stop.</summary>
    public Exception? Fatal => fatal;

    public void FinishSetUp() => setUp.TrySetResult();

    public void Fail(Exception error)
    {
        Interlocked.CompareExchange(ref fatal, error, null);
        host.StopApplication();
    }
}

/// <summary>Background work that ends the service if it ends in an error. Left to itself, the host would exit with 0.</summary>
internal abstract class Worker(Lifecycle lifecycle) : BackgroundService
{
    protected Lifecycle Lifecycle => lifecycle;

    /// <summary>The tasks to run side by side.</summary>
    protected abstract IEnumerable<Task> Run(CancellationToken stop);

    protected sealed override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(
            Run(stoppingToken)
                .Select(async task =>
                {
                    try
                    {
                        await task;
                    }
                    catch (Exception error)
                    {
                        if (!stoppingToken.IsCancellationRequested)
                        {
                            lifecycle.Fail(error);
                        }
                    }
                })
        );

    protected async Task OnceSetUp(Func<Task> work, CancellationToken stop)
    {
        await lifecycle.SetUp.WaitAsync(stop);
        await work();
    }
}

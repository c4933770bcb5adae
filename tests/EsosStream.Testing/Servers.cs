using System.Net;
using System.Net.Sockets;
using Docker.DotNet.Models;
using DotNet.Testcontainers.Configurations;
using EsosStream.Embedded;

namespace EsosStream.Testing;

/// <summary>
/// Real servers for tests: containers where a Docker engine answers, the embedded ones otherwise.
/// <c>TEST_SERVERS=embedded</c> or <c>docker</c> makes the choice by hand.
/// </summary>
public static class Servers
{
    private static readonly Lazy<bool> Docker = new(() =>
        Environment.GetEnvironmentVariable("TEST_SERVERS") switch
        {
            null or "" => DockerIsSetUp() && TestcontainersSettings.OS.DockerEndpointAuthConfig is not null,
            "docker" => true,
            "embedded" => false,
            string other => throw new InvalidOperationException(
                $"TEST_SERVERS is '{other}', not 'docker' or 'embedded'."
            ),
        }
    );

    // It ends with the test process: by its supervisor, or by Testcontainers' reaper.
    private static readonly Lazy<Task<TestPostgres>> Shared = new(() => Task.Run(StartPostgresAsync));

    /// <summary>The connection string of a new, empty database on the server that this process's tests share.</summary>
    public static async Task<string> NewDatabaseAsync() => await (await Shared.Value).NewDatabaseAsync();

    /// <summary>A server of the test's own, to crash.</summary>
    public static Task<TestPostgres> StartPostgresAsync() =>
        Docker.Value ? TestPostgres.InContainerAsync() : TestPostgres.EmbeddedAsync();

    /// <summary>A broker of the test's own, with the service's three topics.</summary>
    public static Task<TestKafka> StartKafkaAsync(int eventPartitions = 4) =>
        Docker.Value
            ? TestKafka.InContainerAsync(eventPartitions)
            : Task.FromResult(TestKafka.On(EmbeddedKafka.Start(eventPartitions)));

    /// <summary>A loopback port that is free now, for a server that must come back at the same address.</summary>
    public static int FreePort()
    {
        using TcpListener listener = new(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    internal static void BindToLoopback(CreateContainerParameters container)
    {
        foreach (PortBinding binding in container.HostConfig!.PortBindings!.Values.SelectMany(bindings => bindings))
        {
            binding.HostIP = "127.0.0.1";
        }
    }

    // Testcontainers tries every place where an engine might be. It is asked only if there is a sign of one.
    private static bool DockerIsSetUp() =>
        Environment.GetEnvironmentVariable("DOCKER_HOST") is not (null or "")
        || File.Exists("/var/run/docker.sock")
        || File.Exists($"{Environment.GetEnvironmentVariable("XDG_RUNTIME_DIR")}/docker.sock")
        || Directory.Exists(
            Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".docker", "contexts")
        );
}

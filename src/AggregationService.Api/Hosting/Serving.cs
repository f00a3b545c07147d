using System.Net.Sockets;
using System.Security.Cryptography;
using AggregationService.Storage.Connections;

namespace AggregationService.Api.Hosting;

/// <summary>Listens, says where, and on a signal finishes the requests under way.</summary>
internal static partial class Serving
{
    private const string DefaultAddress = "http://127.0.0.1:5080";

    private static readonly string[] AddressSettings = ["urls", "http_ports", "https_ports"];

    public static async Task ServeAsync(this WebApplication app)
    {
        if (
            AddressSettings.All(name => string.IsNullOrEmpty(app.Configuration[name]))
            && !app.Configuration.GetSection("Kestrel:Endpoints").Exists()
        )
        {
            app.Urls.Add(DefaultAddress);
        }

        try
        {
            await app.StartAsync();
        }
        catch (OperationCanceledException) when (app.Lifetime.ApplicationStopping.IsCancellationRequested)
        {
            return;
        }
        catch (Exception failure)
            when (failure
                    is CryptographicException
                        or FileNotFoundException
                        or DirectoryNotFoundException
                        or UnauthorizedAccessException
            )
        {
            throw new SettingException(
                $"The certificate under Kestrel__Certificates cannot be read: {failure.Message}"
            );
        }
        catch (Exception failure)
            when (failure
                    is IOException
                        or FormatException
                        or ArgumentException
                        or SocketException
                        or InvalidOperationException
            )
        {
            throw new SettingException($"The service cannot listen: {failure.Message} Choose an address with --urls.");
        }

        var store = app.Services.GetRequiredService<Database>().Description;
        foreach (var address in app.Urls)
        {
            LogListening(app.Logger, address);
        }

        LogStore(app.Logger, store);
        await using var notice = app.Lifetime.ApplicationStopping.Register(() => LogStopping(app.Logger));
        await app.WaitForShutdownAsync();
    }

    [LoggerMessage(LogLevel.Information, "Listening on {Address:l} - the dashboard is at /, Swagger UI at /swagger")]
    private static partial void LogListening(ILogger logger, string address);

    [LoggerMessage(LogLevel.Information, "{Store:l} holds the data")]
    private static partial void LogStore(ILogger logger, string store);

    [LoggerMessage(LogLevel.Information, "Stopping once the requests under way are answered")]
    private static partial void LogStopping(ILogger logger);
}

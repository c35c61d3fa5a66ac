// Command latency times round trips to a Unix socket for bench/run.py, or with -floor serves an
// empty fasthttp handler, which is the least that a round trip with the same body can take.
package main

import (
	"bufio"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/client"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/mmio"
)

// must returns value, or ends the program if there is an error.
func must[T any](value T, err error) T {
	check(err)
	return value
}

// check ends the program if there is an error.
func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// sender sends the k-th request, and waits for its answer.
type sender func(k int)

func main() {
	floor := flag.Bool("floor", false, "serve the empty handler")
	kind := flag.String("type", "application/octet-stream", "the bodies' content type, or go for the Go client")
	duration := flag.Duration("for", time.Second, "how long to send for")
	rate := flag.Float64("rate", 0, "requests a second in all; 0 sends each as soon as the last is answered")
	connections := flag.Int("connections", 1, "how many connections take turns")
	throughput := flag.Bool("throughput", false, "print the requests a second after the quantiles")
	flag.Parse()

	socket := flag.Arg(0)
	if *floor {
		serveFloor(socket)
		return
	}

	files := flag.Args()[1:]
	var senders []sender
	for range *connections {
		var send sender
		if *kind == "go" {
			send = goClient(socket, files)
		} else {
			send = plainClient(socket, files, *kind)
		}
		send(0) // The first request warms the connection up, and is not timed.
		senders = append(senders, send)
	}

	var seconds []float64
	began := time.Now()
	if *rate == 0 {
		seconds = backToBack(senders[0], *duration)
	} else {
		seconds = steadily(senders, *duration, *rate)
	}
	perSecond := float64(len(seconds)) / time.Since(began).Seconds()

	figures := quantiles(seconds)
	if *throughput {
		figures = append(figures, perSecond)
	}
	check(json.NewEncoder(os.Stdout).Encode(figures))
}

// serveFloor answers every request with nothing, until the process is ended.
func serveFloor(socket string) {
	server := fasthttp.Server{
		Handler:            func(*fasthttp.RequestCtx) {},
		MaxRequestBodySize: 1 << 30,
		ReadBufferSize:     64 << 10,
	}
	log.Fatal(server.ListenAndServeUNIX(socket, 0o600))
}

// quantiles returns the median, the 99th percentile and the 99.9th.
func quantiles(seconds []float64) []float64 {
	slices.Sort(seconds)
	quantile := func(share float64) float64 { return seconds[int(share*float64(len(seconds)))] }
	return []float64{quantile(0.5), quantile(0.99), quantile(0.999)}
}

// goClient sends the files' problems in turn, through package client.
func goClient(socket string, files []string) sender {
	var problems []matrix.Matrix
	for _, file := range files {
		problems = append(problems, must(mmio.View(must(os.ReadFile(file)))).Matrix)
	}
	daemon := client.New(socket)
	return func(k int) {
		must(daemon.Solve(context.Background(), problems[k%len(problems)], assign.Options{}))
	}
}

// plainClient sends the files in turn, as bodies of that content type. Unlike the Go client, it is bare HTTP,
// and sleeps until its answer comes.
func plainClient(socket string, files []string, kind string) sender {
	var requests [][]byte
	for _, file := range files {
		const head = "POST /v1/solve HTTP/1.1\r\nHost: kmd\r\n" +
			"Content-Type: %s\r\nAccept: %[1]s\r\nContent-Length: %d\r\n\r\n%s"
		body := must(os.ReadFile(file))
		requests = append(requests, fmt.Appendf(nil, head, kind, len(body), body))
	}

	conn := must(net.Dial("unix", socket))
	reader := bufio.NewReader(conn)
	response := new(fasthttp.Response)
	return func(k int) {
		must(conn.Write(requests[k%len(requests)]))
		check(response.Read(reader))
		if response.StatusCode() != fasthttp.StatusOK {
			log.Fatalf("status %d: %s", response.StatusCode(), response.Body())
		}
	}
}

// minRequests is the fewest requests that backToBack times, however slow they are.
const minRequests = 10

// backToBack sends each request as soon as the last is answered, and returns their times.
func backToBack(send sender, duration time.Duration) (seconds []float64) {
	began := time.Now()
	for time.Since(began) < duration || len(seconds) < minRequests {
		start := time.Now()
		send(len(seconds))
		seconds = append(seconds, time.Since(start).Seconds())
	}
	return seconds
}

// steadily sends at a fixed rate, through the senders in turn. It times each request from when it was due,
// so that the wait behind a slow request counts too.
func steadily(senders []sender, duration time.Duration, rate float64) []float64 {
	seconds := make([]float64, int(duration.Seconds()*rate))
	began := time.Now()
	due := func(k int) time.Time { return began.Add(time.Duration(float64(k+1) / rate * float64(time.Second))) }

	var sending sync.WaitGroup
	for first, send := range senders {
		sending.Go(func() {
			waitUntil := newAlarm()
			for k := first; k < len(seconds); k += len(senders) {
				waitUntil(due(k))
				send(k)
				seconds[k] = time.Since(due(k)).Seconds()
			}
		})
	}
	sending.Wait()
	return seconds
}

require('./load.js').load('check').work();
